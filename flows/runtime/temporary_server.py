"""The temporary Prefect server: `python -P -m flows.runtime.temporary_server SOCKET_DESCRIPTOR [schedules]`.

It serves on the socket that it inherits, and ends when its parent closes its standard input or dies.
"""

import asyncio
import gc
import os
import shutil
import socket
import sys
import threading
from pathlib import Path


def _end_with_parent(folder: Path) -> None:
    while os.read(0, 1):
        pass
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


async def _serve(listener: socket.socket) -> None:
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    # The database is thrown away, so its tables are created directly: replaying migrations takes seconds.
    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            for index in table.indexes:  # Prefect declares some twice
                await connection.execute(CreateIndex(index, if_not_exists=True))
    config = uvicorn.Config(
        create_app(ephemeral="schedules" not in sys.argv), log_level="warning", access_log=False
    )
    await uvicorn.Server(config).serve([listener])


if __name__ == "__main__":
    gc.set_threshold(200_000)  # it starts sooner
    threading.Thread(target=_end_with_parent, args=[Path(os.environ["PREFECT_HOME"])], daemon=True).start()
    asyncio.run(_serve(socket.socket(fileno=int(sys.argv[1]))))
