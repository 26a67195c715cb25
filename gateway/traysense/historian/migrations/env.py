"""Alembic's entry. It runs in the transaction that `Database` opened, so it is all or nothing."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
