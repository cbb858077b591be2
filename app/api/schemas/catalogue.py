"""The life families, degradation kinds and rules that this release offers."""

from pydantic import Field

from app.api.schemas.common import Answer, example


class ParameterOut(Answer):
    name: str
    description: str
    required: bool
    allowed: str | None = Field(None, description="The values that it may take, in words.")


class OfferOut(Answer):
    name: str = Field(description="What a request calls it.")
    title: str
    description: str
    parameters: list[ParameterOut]


class CatalogueOut(Answer):
    model_config = example(
        {
            "life_families": [
                {"name": "weibull", "title": "Weibull", "description": "One cause of failure."}
                | {"parameters": [{"name": "shape", "description": "Slope.", "required": True}]}
            ],
            "degradation_kinds": ["auto", "linear"],
            "rules": [],
        }
    )
    life_families: list[OfferOut]
    degradation_kinds: list[str]
    rules: list[OfferOut] = Field(description="Their parameters are fields of the policy.")
