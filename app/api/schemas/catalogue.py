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


class PartKindOut(Answer):
    """General figures for a Weibull, each as low, typical and high."""

    name: str
    shape: tuple[float, float, float]
    scale: tuple[float, float, float] = Field(description="In hours.")


class VibrationZonesOut(Answer):
    """The borders of ISO 20816-3's zones, in mm/s RMS."""

    machine: str
    a_to_b: float
    b_to_c: float
    c_to_d: float = Field(description="The usual limit.")


class CatalogueOut(Answer):
    model_config = example(
        {
            "life_families": [
                {"name": "weibull", "title": "Weibull", "description": "One cause of failure."}
                | {"parameters": [{"name": "shape", "description": "Slope.", "required": True}]}
            ],
            "degradation_kinds": ["auto", "linear"],
            "rules": [],
            "parts": [],
            "vibration_zones": [],
        }
    )
    life_families: list[OfferOut]
    degradation_kinds: list[str]
    rules: list[OfferOut] = Field(description="Their parameters are fields of the policy.")
    parts: list[PartKindOut] = Field(description="For the `part` of a prior.")
    vibration_zones: list[VibrationZonesOut] = Field(description="Starting limits.")
