"""For probes and Prometheus. They need no sign-in, so they give no process value."""

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from traysense.web.desk import Desk
from traysense.web.metrics import exposition


async def health(desk: Desk, request: Request) -> Response:
    """It shares its event loop with the scan, so an answer shows that the loop turns."""
    return PlainTextResponse("ok\n")


async def readiness(desk: Desk, request: Request) -> Response:
    reasons = desk.board.not_ready()
    return PlainTextResponse("\n".join(reasons or ["ready"]) + "\n", 503 if reasons else 200)


async def metrics(desk: Desk, request: Request) -> Response:
    return Response(exposition(desk.board), media_type=CONTENT_TYPE_PLAIN_0_0_4)
