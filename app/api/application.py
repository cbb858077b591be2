"""The web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import __version__, web
from app.api import problems
from app.api.middleware import Normalise
from app.api.routes import (
    alerts,
    assets,
    degradation_models,
    forecasts,
    gateways,
    health,
    jobs,
    life_models,
    metrics,
    populations,
    predictions,
    readings,
    records,
    replays,
    simulations,
    spares,
    systems,
    tags,
    versions,
)
from app.api.schemas.common import Problem
from app.api.traffic import Measure, Traffic
from app.fleet.plant import Plant
from app.fleet.supervisor import background_work

DESCRIPTION = """\
How long each machine has left, how sure that is, and when to order the spare and change the part.

A **population** is a kind of part. An **asset** is a position in the plant, which holds one
**component** at a time. Ages, lead times and horizons are in the population's `unit`.
Lists are paged by `limit` and `offset`, with `X-Total-Count` and `Link` headers.
"""
ROUTERS = (
    health.router,
    forecasts.router,
    readings.router,
    gateways.router,
    assets.router,
    populations.router,
    records.router,
    life_models.router,
    life_models.unsaved,
    degradation_models.router,
    versions.router,
    predictions.router,
    spares.router,
    replays.router,
    simulations.router,
    systems.router,
    tags.router,
    alerts.router,
    metrics.router,
    jobs.router,
)


def create_app(plant: Plant) -> FastAPI:
    """The application for an open plant. It runs the background work while it serves."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with background_work(plant):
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
    app.state.plant = plant
    app.add_middleware(Normalise)
    app.state.traffic = Traffic()
    app.add_middleware(Measure, app.state.traffic)
    problems.install(app)
    for router in ROUTERS:
        app.include_router(router)
    web.install(app)
    return app


def _errors() -> dict[int | str, dict[str, Any]]:
    schema = Problem.model_json_schema()
    schema["properties"]["errors"] = {"type": "array", "items": schema.pop("$defs")["FieldError"]}
    content = {problems.MEDIA_TYPE: {"schema": schema}}
    return {
        "4XX": {
            "description": "The request cannot be done. `detail` says why.",
            "content": content,
        },
        "503": {"description": "Try again after `Retry-After` seconds.", "content": content},
    }
