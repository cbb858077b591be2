"""The web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.middleware.cors import CORSMiddleware

from app import __version__, web
from app.api import scopes
from app.api.middleware.access import AccessControl
from app.api.middleware.normalisation import Normalise
from app.api.middleware.sub_path import RestorePrefix, StripPrefix
from app.api.monitoring.request_log import RequestLog
from app.api.monitoring.shared_counts import SharedCounts
from app.api.monitoring.traffic import Measure, Traffic
from app.api.requests.upload_queue import UploadQueue
from app.api.responses import problems
from app.api.routes import (
    access,
    alerts,
    assets,
    catalogue,
    degradation_models,
    forecasts,
    gateways,
    health,
    imports,
    jobs,
    life_models,
    machines,
    mappings,
    metrics,
    populations,
    predictions,
    readings,
    records,
    replays,
    reviews,
    simulations,
    spares,
    stock,
    systems,
    tags,
    versions,
    work,
)
from app.api.schemas.common import Problem
from app.fleet.keys import Keyring
from app.fleet.plant import Plant
from app.fleet.worker.supervisor import background_work

DESCRIPTION = """\
How long each machine has left, how sure that is, and when to order the spare and change the part.

A **population** is a kind of part. An **asset** is a position in the plant, which holds one
**component** at a time. Ages, lead times and horizons are in the population's `unit`.
Lists are paged by `limit` and `offset`, with `X-Total-Count` and `Link` headers.
Once an API key has been made, requests need one with the `read`, `ingest`, `plan` or `admin` scope.
"""
ROUTERS = (
    health.router,
    forecasts.router,
    readings.router,
    gateways.router,
    assets.router,
    machines.router,
    populations.router,
    records.router,
    imports.router,
    mappings.router,
    reviews.router,
    life_models.router,
    life_models.unsaved,
    degradation_models.router,
    versions.router,
    predictions.router,
    work.router,
    spares.router,
    stock.router,
    replays.router,
    simulations.router,
    systems.router,
    tags.router,
    alerts.router,
    access.router,
    metrics.router,
    jobs.router,
    catalogue.router,
)


def create_app(plant: Plant, shared_folder: Path | None = None) -> FastAPI:
    """The application for an open plant. It runs the background work while it serves.

    The processes of one server add up their metrics through `shared_folder`.
    """
    keyring, traffic = Keyring(plant), Traffic()
    counts = SharedCounts(shared_folder, traffic, plant.arrivals)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with keyring.kept_fresh(), counts.kept_fresh(), background_work(plant):
            yield

    app = FastAPIOffline(
        title="Wearline",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        responses=_errors(),
    )
    app.state.plant, app.state.keyring = plant, keyring
    app.state.turns = UploadQueue()
    # The last one added is the first to see a request.
    if prefix := plant.settings.root_path:
        app.add_middleware(RestorePrefix, prefix)
    app.add_middleware(AccessControl, keyring, plant.settings)
    app.add_middleware(Normalise)
    if plant.settings.origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=plant.settings.origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["*"],
        )
    app.state.counts = counts
    app.add_middleware(Measure, traffic)
    if prefix:
        app.add_middleware(StripPrefix, prefix)
    problems.install(app)
    for router in ROUTERS:
        app.include_router(router)
    web.install(app)
    describe = app.openapi
    app.openapi = lambda: scopes.declare(describe())  # type: ignore[method-assign]
    # Around even the handler of faults, so that a 500 carries its request id.
    app.middleware_stack = RequestLog(app.build_middleware_stack())
    return app


def _errors() -> dict[int | str, dict[str, Any]]:
    schema = Problem.model_json_schema()
    schema["properties"]["errors"] = {"type": "array", "items": schema.pop("$defs")["FieldError"]}
    schema["properties"]["read_as"] = {"type": "object", "description": "Of a file, so far."}
    content = {problems.MEDIA_TYPE: {"schema": schema}}
    return {
        "4XX": {
            "description": "The request cannot be done. `detail` says why.",
            "content": content,
        },
        "503": {"description": "Try again after `Retry-After` seconds.", "content": content},
    }
