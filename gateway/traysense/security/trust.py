"""Which peers' certificates we trust. Each is trusted by itself: an issuer vouches for nobody."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding

from traysense.files import changing, write_whole
from traysense_schemas.errors import InputError

Side = Literal["dcs", "clients", "simulator"]
Shelf = Literal["trusted", "rejected"]

PEERS: dict[Side, str] = {"dcs": "the DCS", "clients": "a client"}
SHELVES: tuple[Shelf, ...] = ("trusted", "rejected")
MOST_REJECTED = 100
SMALLEST_KEY = 2048


class CertificateRefused(Exception):
    """The message follows the words "its certificate". `status` is the name of an OPC UA StatusCode."""

    def __init__(self, status: str, cause: str) -> None:
        super().__init__(cause)
        self.status = status


def read_certificate(path: Path) -> x509.Certificate:
    """From PEM or DER. Raises OSError or ValueError."""
    content = path.read_bytes()
    try:
        if b"-----BEGIN" in content:
            return x509.load_pem_x509_certificate(content)
        return x509.load_der_x509_certificate(content)
    except ValueError:
        raise ValueError("it is not a certificate") from None


def thumbprint(certificate: x509.Certificate) -> str:
    """SHA-1, because that is what other OPC UA tools show. Trust compares whole certificates."""
    return certificate.fingerprint(hashes.SHA1()).hex().upper()


def application_uris(certificate: x509.Certificate) -> list[str]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except (x509.ExtensionNotFound, ValueError):
        return []
    return names.get_values_for_type(x509.UniformResourceIdentifier)


def time_fault(certificate: x509.Certificate) -> str:
    now = datetime.now(UTC)
    if now > certificate.not_valid_after_utc:
        return f"expired on {certificate.not_valid_after_utc:%Y-%m-%d}"
    if now < certificate.not_valid_before_utc:
        return f"is not valid until {certificate.not_valid_before_utc:%Y-%m-%d %H:%M} UTC; check the clocks"
    return ""


def summary(certificate: x509.Certificate) -> str:
    """One line. The peer chose the URI, so it is quoted with its control characters escaped."""
    validity = time_fault(certificate) or f"valid until {certificate.not_valid_after_utc:%Y-%m-%d}"
    uri = next(iter(application_uris(certificate)), "")
    return f"{thumbprint(certificate)}  {validity}  {uri[:200]!r}"


class TrustList:
    """The certificates of one side's peers. Sides are kept apart, so that an HMI cannot pose as the DCS."""

    def __init__(self, data_dir: Path, side: Side) -> None:
        self.side = side
        self.folder = data_dir / "certificates" / side

    def on(self, shelf: Shelf) -> list[x509.Certificate]:
        """Read afresh each time, so that a change needs no restart."""
        found = []
        for path in sorted((self.folder / shelf).glob("[!.]*")):
            with suppress(OSError, ValueError):  # what is not a certificate trusts nobody
                found.append(read_certificate(path))
        return found

    def trust(self, certificate: x509.Certificate) -> None:
        with changing(self.folder / "trusted"):
            write_whole(self._path("trusted", certificate), certificate.public_bytes(Encoding.DER))
            self._path("rejected", certificate).unlink(missing_ok=True)

    def check(self, certificate: x509.Certificate, application_uri: str) -> None:
        """Raises CertificateRefused. A sound but unknown certificate is kept, for someone to trust."""
        uris = application_uris(certificate)
        key = certificate.public_key()
        if fault := time_fault(certificate):
            raise CertificateRefused("BadCertificateTimeInvalid", fault)
        if application_uri not in uris:
            named = f"the URI {uris[0]!r}" if uris else "no URI"
            raise CertificateRefused(
                "BadCertificateUriInvalid", f"names {named}, but its application's URI is {application_uri!r}"
            )
        if not isinstance(key, rsa.RSAPublicKey) or key.key_size < SMALLEST_KEY:
            raise CertificateRefused(
                "BadCertificatePolicyCheckFailed", f"needs an RSA key of at least {SMALLEST_KEY} bits"
            )
        trusted = self.on("trusted")
        if certificate in trusted:
            return
        self._keep_rejected(certificate)
        changed = any(application_uri in application_uris(known) for known in trusted)
        raise CertificateRefused(
            "BadCertificateUntrusted",
            f"{'has changed since it was trusted' if changed else 'is not trusted'}. "
            f"If it is genuine, run: traysense certificates trust CONFIG {thumbprint(certificate)}",
        )

    def _keep_rejected(self, certificate: x509.Certificate) -> None:
        path = self._path("rejected", certificate)
        with suppress(OSError):  # with a full disk the peer must still be refused, and told why
            if not path.exists():
                write_whole(path, certificate.public_bytes(Encoding.DER))
                by_age = sorted(path.parent.glob("*.der"), key=lambda kept: kept.stat().st_mtime_ns)
                for oldest in by_age[:-MOST_REJECTED]:
                    oldest.unlink()

    def _path(self, shelf: Shelf, certificate: x509.Certificate) -> Path:
        return self.folder / shelf / f"{thumbprint(certificate)}.der"


def trust_rejected(data_dir: Path, typed_thumbprint: str) -> tuple[Side, x509.Certificate]:
    """Trusts a certificate on the one side where it was rejected. Raises InputError."""
    wanted = re.sub(r"[\s:]", "", typed_thumbprint).upper()
    matches = [
        (side, certificate)
        for side in PEERS
        for certificate in TrustList(data_dir, side).on("rejected")
        if thumbprint(certificate) == wanted
    ]
    if not matches:
        raise InputError(
            f"No rejected certificate has the thumbprint {typed_thumbprint!r}; "
            "`traysense certificates list CONFIG` shows those that there are"
        )
    if len(matches) > 1:
        raise InputError(
            f"{wanted} was rejected both as the DCS and as a client; "
            f"move it from rejected/ to trusted/ yourself, on the right side in {data_dir / 'certificates'}"
        )
    side, certificate = matches[0]
    TrustList(data_dir, side).trust(certificate)
    return side, certificate
