from dataclasses import asdict, replace

from fastapi import APIRouter

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import Paging, PopulationId, ThePlant
from app.api.schemas.populations import PolicyIn, PopulationIn, PopulationOut, PopulationPatch
from app.fleet.assets import populations
from app.prognostics.decisions import Policy
from app.store.queries.populations import Population

router = APIRouter(prefix="/populations", tags=["Populations"], route_class=JsonRoute)


@router.post("", status_code=201)
def create_population(plant: ThePlant, body: PopulationIn) -> PopulationOut:
    """Create a kind of part, with its usage unit and its costs."""
    policy = _merged(Policy(), body.policy)
    created = populations.create(plant, body.id, body.unit, policy, auto_refit=body.auto_refit)
    return PopulationOut.model_validate(created)


@router.get("")
def list_populations(plant: ThePlant, pager: Paging) -> list[PopulationOut]:
    """List the populations, in order of id."""
    return [PopulationOut.model_validate(x) for x in pager(populations.page(plant, pager.window))]


@router.get("/{id}")
def read_population(plant: ThePlant, id: PopulationId) -> PopulationOut:
    """Read a population and its policy."""
    return PopulationOut.model_validate(populations.read(plant, id))


@router.patch("/{id}")
def change_population(plant: ThePlant, id: PopulationId, body: PopulationPatch) -> PopulationOut:
    """Change the fields that are sent. In the policy, null clears a field."""

    def edit(old: Population) -> Population:
        cleared = "policy" in body.model_fields_set and body.policy is None
        policy = Policy() if cleared else _merged(old.policy, body.policy)
        auto_refit = old.auto_refit if body.auto_refit is None else body.auto_refit
        return replace(old, unit=body.unit or old.unit, policy=policy, auto_refit=auto_refit)

    return PopulationOut.model_validate(populations.change(plant, id, edit))


@router.delete("/{id}", status_code=204)
def delete_population(plant: ThePlant, id: PopulationId, cascade: bool = False) -> None:
    """Delete a population, its records and its models. One with assets needs `cascade`."""
    populations.delete(plant, id, cascade=cascade)


def _merged(policy: Policy, changes: PolicyIn | None) -> Policy:
    fields = asdict(policy) | (changes.model_dump(exclude_unset=True) if changes else {})
    return Policy(**{name: value for name, value in fields.items() if value is not None})
