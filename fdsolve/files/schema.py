"""The keys of a case file. These models check a file, and give the JSON Schema for editors.

A field marked `Later` is checked on its own afterwards, so that one fault does not hide the others.
"""

from functools import cache, partial
from typing import Annotated, Any, ClassVar, Literal, TypeGuard

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter
from pydantic import SkipValidation as Later
from pydantic.fields import FieldInfo

from fdsolve import rope
from fdsolve._types import Json
from fdsolve.errors import CaseError, Problem
from fdsolve.files import values as v
from fdsolve.files.lists import keys as tables
from fdsolve.rope.case import METHODS, SIDEWAYS
from fdsolve.rope.parts.along import BELT_ENDS, PROFILES
from fdsolve.rope.parts.ends import END_KINDS
from fdsolve.rope.parts.materials import LAYS
from fdsolve.rope.parts.splice import SHORT_REPEATS

FORMAT = 1
STRETCH_KEYS = {"start": "from", "end": "to", "belt_end": "end"}  # `from` is no name in Python
_SELECTION = "a number, a range, a list, all, or {position, layer}"
BeltEnd = Annotated[str, v.one_of(*BELT_ENDS)]


def _key(description: str, default: Any = ..., alias: str | None = None) -> Any:
    return Field(default, description=description, validation_alias=alias)


class Keys(BaseModel):
    # No `defer_build`: threads that first use a model at the same time would race to build it.
    model_config = ConfigDict(extra="forbid")
    part: ClassVar[Any] = dict  # what the given keys are passed to
    # Its `Later` keys that hold a section of their own, and those that hold a list of sections
    sections: ClassVar[dict[str, type["Keys"]]] = {}
    lists: ClassVar[dict[str, type["Keys"]]] = {}

    @classmethod
    @cache
    def by_name(cls) -> dict[str, FieldInfo]:
        """Returns the fields by the names that a file gives them."""
        return {str(f.validation_alias or name): f for name, f in cls.model_fields.items()}

    def given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.model_fields_set - {"type"}}


def is_section(annotation: object) -> TypeGuard[type[Keys]]:
    return isinstance(annotation, type) and issubclass(annotation, Keys)


class Flat(Keys):
    part = rope.Flat
    type: Annotated[str, v.one_of("flat")] = _key("one row of cables")
    cables: v.Whole = _key("the number of cables")
    pitch: v.Size = _key("the distance between neighbours' centres")


class Grid(Keys):
    part = rope.Grid
    type: Annotated[str, v.one_of("grid")] = _key("layers of cables")
    per_layer: v.Whole = _key("the number of cables in a layer")
    layers: v.Whole = _key("the number of layers")
    pitch: v.Size = _key("the distance between centres within a layer")
    layer_pitch: v.Size | None = _key("the distance between layers; default: the pitch", None)


class Hex(Keys):
    part = rope.Hex
    type: Annotated[str, v.one_of("hex")] = _key("a centre cable and hexagonal rings")
    rings: v.Whole = _key("the number of rings around the centre")
    pitch: v.Size = _key("the distance between neighbours' centres")


class Tube(Keys):
    part = rope.Tube
    type: Annotated[str, v.one_of("tube")] = _key("a closed ring of cables")
    cables: v.Whole = _key("the number of cables")
    pitch: v.Size = _key("the straight distance between neighbours' centres")


class Steps(Keys):
    steps: v.Whole = _key("the number of steps")
    step_length: v.Size = _key("the length of one step")
    butt_gap: v.Extent = _key("the gap between two cords that meet in a lane", 0)
    pattern: v.Pattern | None = _key("the lanes of one repeat; default: [steps, ..., 1, 0]", None)
    lane_pitch: v.Size | None = _key("default: steps / (steps + 1) of the pitch", None)
    short_repeat: Annotated[str, v.one_of(*SHORT_REPEATS)] | None = _key(
        "where the last, unfilled repeat of the pattern lies", None
    )


class Splice(Steps):
    part = rope.Splice
    type: Annotated[str, v.one_of("splice")] = _key("two belt ends, laid into one another")
    cables: v.Whole = _key("the number of cords of one end")
    pitch: v.Size = _key("the belt's distance between neighbours' centres")
    start: v.Position = _key("where the splice begins", 0, "from")


class BeltSplice(Steps):
    part = rope.BeltSplice
    at: v.Position = _key("where the splice begins")
    id: v.Text = _key("your own label; default: its number", "")


class Cord(Keys):
    part = rope.Cord
    y: v.Position = _key("the position across the rope")
    z: v.Position = _key("the height", 0)
    diameter: v.Size | None = _key("default: the main cable's", None)
    stiffness: v.Force | None = _key("default: the main cable's, scaled by area", None)
    breaking_force: v.Force | None = _key("default: the main cable's, scaled by area", None)
    start: v.Position | None = _key("where it begins; default: the rope's start", None, "from")
    end: v.Position | None = _key("where it ends; default: the rope's end", None, "to")
    weight: v.Weight | None = _key("default: the main cable's, scaled by area", None)
    mass: v.Mass | None = _key("default: the main cable's, scaled by area", None)
    torque_arm: v.Position | None = _key("with its sign; default: the main cable's", None)


class Link(Keys):
    part = rope.Link
    cables: list[v.Whole] = _key("two cables' numbers, [a, b]")
    thickness: v.Size | None = _key("the height of rubber that shears", None)


class Custom(Keys):
    type: Annotated[str, v.one_of("custom")] = _key("cables anywhere")
    cables: Later[list[Cord] | str] = _key("a list of cables, or a CSV file or a workbook")
    links: Later[list[Link] | None] = _key("default: found from the geometry", None)


LAYOUTS: dict[str, type[Keys]] = {
    "flat": Flat,
    "grid": Grid,
    "hex": Hex,
    "tube": Tube,
    "custom": Custom,
    "splice": Splice,
}


class Cable(Keys):
    part = rope.Cable
    diameter: v.Size = _key("the cable's diameter")
    stiffness: v.Force | None = _key("EF, force per unit strain; or give the modulus", None)
    modulus: v.Stress | None = _key("the cable's modulus; or give the stiffness", None)
    area: v.Area | None = _key("the area for the modulus; default: the full circle", None)
    breaking_force: v.Force | None = _key("gives safety factors", None)
    weight: v.Weight = _key("per length, with the cable's share of rubber", 0)
    compression_ratio: v.Ratio = _key("stiffness in compression over tension; 0: slack", 1)
    mass: v.Mass | None = _key("per length, with its rubber; default: the weight over g", None)
    torque_arm: v.Position = _key("its torque over its tension, for sideways: free", 0)
    lay: Annotated[str, v.one_of(*LAYS)] = _key("the signs of neighbours' torques", "alternating")


class Relaxation(Keys):
    part = rope.Relaxation
    share: v.Factor = _key("the share of the modulus that is lost in the end")
    time: v.Duration = _key("the time in which all but 1/e of that is lost")


class Rubber(Keys):
    part = rope.Rubber
    lists: ClassVar = {"relaxation": Relaxation}
    shear_modulus: v.Stress | None = _key("the rubber's shear modulus; or give a curve", None)
    shape_factor: v.Factor = _key("k_G, a factor on the modulus for the rubber's shape", 1)
    thickness: v.Size | None = _key("the height that shears; default: from the pitch", None)
    shear_strength: v.Stress | None = _key("gives the rubber's safety factor", None)
    yield_stress: v.Stress | None = _key("the shear stress rises no further", None)
    curve: v.Curve | None = _key("[[angle, stress], ...], flat after the last point", None)
    pull_out: v.PerWidth | None = _key("the force per length that pulls one cord out", None)
    max_angle: v.Factor | None = _key("beyond it, yielding earns no strength; default: 3", None)
    cover: v.CoverSizes | None = _key(
        "the rubber beyond the outermost cables: one length, or {top, bottom, edge}", None
    )
    relaxation: Later[list[Relaxation] | None] = _key("how the modulus falls with time", None)


class Load(Keys):
    part = rope.Load
    per_cable: v.Force | None = _key("the force in a main cable at the loaded end", None)
    total: v.Force | None = _key("the tension at the loaded end", None)
    elongation: v.Position | None = _key("the stretch between two clamps", None)
    per_width: v.PerWidth | None = _key("the tension per width, with a belt", None)


class EndCables(Keys):
    part = rope.EndCables
    cables: v.Cables = _key(_SELECTION)
    offset: v.Position = _key("how far along +x the clamp puts them", 0)
    spring: v.Spring | None = _key("between each of them and the clamp, such as 2 MN/m", None)
    force: v.SignedForce | None = _key("pulls each of them, in place of the clamp; 0: loose", None)


class End(Keys):
    part = rope.End
    lists: ClassVar = {"cables": EndCables}
    tilt: v.Tilt = _key("the clamp's angle across the rope, or free", 0)
    tilt_up: v.Tilt = _key("its angle over the layers, or free", 0)
    cables: Later[list[EndCables] | None] = _key("those that it does not simply hold", None)


EndKind = Annotated[str, v.one_of(*END_KINDS)]


class Ends(Keys):
    start: Later[End | EndKind | None] = _key("at x = 0; default: clamped", None)
    end: Later[End | EndKind | None] = _key("the loaded end; default: clamped", None)


class Break(Keys):
    part = rope.Break
    cable: v.Cables = _key(_SELECTION)
    at: v.Position = _key("the position of the break")
    length: v.Extent = _key("the length that is missing after it", 0)
    sudden: v.Flag = _key("true: it happens at t = 0 of a transient", False)
    end: BeltEnd | None = _key("within a splice: arriving or leaving", None)
    id: v.Text = _key("your own label", "")


class BreakList(Keys):
    file: tables.FileName = _key("the name of a CSV file or a workbook")
    sheet: v.Text = _key("a workbook's sheet; default: the first with a header", "")
    columns: tables.Columns = _key("your header for each of our columns, as {at: Distance}", {})
    ignore: tables.Headers = _key("the headers of columns that hold no damage or position", [])


class SpliceList(BreakList):
    columns: tables.SpliceColumns = _key("your header for each of our columns", {})


class Zone(Keys):
    model_config = ConfigDict(
        json_schema_extra={"anyOf": [{"required": ["cables"]}, {"required": ["between"]}]}
    )
    part = rope.Zone
    cables: v.Cables = _key(_SELECTION, None)
    between: v.TwoCables = _key("in place of cables: two neighbours, for the rubber between", None)
    start: v.Position | None = _key("default: from the rope's start", None, "from")
    end: v.Position | None = _key("default: to the rope's end", None, "to")
    stiffness_factor: v.FactorLaw = _key("0: the cable is missing; or a table of points", 1)
    strength_factor: v.FactorLaw | None = _key("default: the stiffness factor", None)
    rubber_factor: v.FactorLaw = _key("on every link of these cables; 0: debonded", 1)
    strain: v.StrainLaw = _key("imposed strain: one value or table, or one per cable", 0)
    load: v.LoadLaw = _key("a force per length on each cable, along +x; given as a strain is", 0)
    ground: v.Ground = _key("a stiffness per length that ties each cable to the start's holder", 0)
    design: v.Flag = _key("true: the rope was built so, and it is no damage", False)
    belt_end: BeltEnd | None = _key("within a splice: arriving or leaving", None, "end")
    id: v.Text = _key("your own label", "")
    listed: v.Flag = _key("true: a scan found it, so another scan's list replaces it", False)

    def given(self) -> dict[str, Any]:
        if not self.model_fields_set & {"cables", "between"}:
            message = f"missing; expected {_SELECTION}. For one strip of rubber, give between"
            raise CaseError(Problem(("cables",), message))
        return super().given()


class RunningDrum(Keys):
    part: ClassVar[Any] = staticmethod(partial(rope.Drum, start=0.0))
    wrap: v.Angle = _key("the angle of wrap")
    radius: v.Size | None = _key("the largest radius", None)
    profile: Annotated[str, v.one_of(*PROFILES)] = _key(f"one of {', '.join(PROFILES)}")
    crown: v.Position | None = _key("the largest radius less the smallest; negative: hollow", None)
    radii: v.Sizes = _key("for profile: table, measured at equal steps across", [])


class Drum(RunningDrum):
    start: v.Position = _key("where the rope meets the drum", alias="from")


class RunningTransition(Keys):
    part = rope.Transition
    length: v.Size = _key("the distance from the last troughed idler to the pulley")
    trough: v.Angle = _key("the angle of the side rolls")
    centre_roll: v.Extent = _key("the length of the centre roll")
    lift: v.Position = _key("the height of the pulley's top above the centre roll", 0)


class Transition(RunningTransition):
    start: v.Position = _key("where the transition begins", alias="from")


class LoadCase(Keys):
    part = rope.LoadCase
    sections: ClassVar = {"load": Load, "transition": RunningTransition, "drum": RunningDrum}
    name: v.Text = _key("the name by which the verdict knows it")
    load: Later[Load | None] = _key("default: the case's", None)
    required_safety_factor: v.Factor | None = _key("default: the case's", None)
    transition: Later[RunningTransition | None] = _key("one that the belt runs through", None)
    drum: Later[RunningDrum | None] = _key("one that the belt runs over", None)
    acceleration: v.Acceleration = _key("of a hanging rope, upwards", 0)


class RequiredFactors(Keys):
    part = rope.RequiredFactors
    tearing: v.Factor | None = _key("against the rubber's strength; default: as for cables", None)
    snap: v.Factor | None = _key("as a sudden break lets go; default: not judged", None)
    working: v.Factor | None = _key("of each cable at work; default: not judged", None)


class Belt(Keys):
    part = rope.Belt
    rating: v.Rating = _key("the belt's class, such as ST2500")
    width: v.Size = _key("the belt's width")
    covers: v.Covers | None = _key("the rubber above and below the cords, such as 6+4 mm", None)


class Solver(Keys):
    tolerance: v.Factor = _key("the error allowed, as a share of the largest value", 1e-4)
    method: Annotated[str, v.one_of(*METHODS)] = _key("the linear solver", "auto")


class Case(Keys):
    format: Annotated[Any, Field(json_schema_extra={"const": FORMAT})] = _key("the version", FORMAT)
    title: v.Text = _key("any text", "")
    about: v.Labels = _key("your own labels and texts, which head each report", {})


class RopeCase(Case):
    belt: Later[Belt | None] = _key("a rating and a width, in place of the next three", None)
    layout: Later[Flat | Grid | Hex | Tube | Custom | Splice] = _key("where the cables lie")
    cable: Later[Cable] = _key("the main cable")
    rubber: Later[Rubber] = _key("the rubber between the cables")
    length: v.RopeLength = _key("a length, or infinite")
    ends: Later[Ends | Literal["loop"] | None] = _key("loop, or how each end is held", None)
    sideways: Annotated[str, v.one_of(*SIDEWAYS)] = _key("free: it may shift and twist", "held")
    age: v.Age | None = _key("the time since the load and the damage came; default: new", None)
    load: Later[Load] = _key("one of per_cable, total, elongation and per_width")
    breaks: Later[list[Break] | BreakList | str | None] = _key(
        "a list, or a CSV file or a workbook", None
    )
    zones: Later[list[Zone] | None] = _key("stretches with other properties", None)
    drums: Later[list[Drum] | None] = _key("drums that the rope runs over", None)
    splices: Later[list[BeltSplice] | SpliceList | str | None] = _key(
        "the splices of a flat belt: a list, or a table's file", None
    )
    transitions: Later[list[Transition] | None] = _key("transitions at fixed places", None)
    load_cases: Later[list[LoadCase] | None] = _key("further states that assess judges", None)
    required_factors: Later[RequiredFactors | None] = _key("for the other limits", None)
    solver: Later[Solver | None] = _key("tolerance and method", None)
    required_safety_factor: v.Factor | None = _key("what assess judges against", None)


class BeltFlat(Flat):
    part: ClassVar[Any] = dict
    type: Annotated[str, v.one_of("flat")] = _key("one row of cables", "flat")
    cables: v.Whole = _key("default: as many as fit the belt's width", None)
    pitch: v.Size = _key("default: from the belt", None)


class BeltSpliceLayout(Splice):
    part: ClassVar[Any] = dict
    cables: v.Whole = _key("default: as many as fit the belt's width", None)
    pitch: v.Size = _key("default: from the belt", None)


class BeltCable(Cable):
    part: ClassVar[Any] = dict
    diameter: v.Size = _key("default: from the belt", None)


class BeltRubber(Rubber):
    part: ClassVar[Any] = dict


BELT_LAYOUTS: dict[str, type[Keys]] = LAYOUTS | {"flat": BeltFlat, "splice": BeltSpliceLayout}


class BeltCase(RopeCase):
    belt: Later[Belt] = _key("a rating and a width, which supply layout, cable and rubber")
    layout: Later[BeltFlat | Grid | Hex | Tube | Custom | BeltSpliceLayout] = _key(
        "what is known", None
    )
    cable: Later[BeltCable] = _key("what is known of the cords", None)
    rubber: Later[BeltRubber] = _key("what is known of the rubber", None)


class Core(Keys):
    radius: v.Size = _key("the core's radius")
    turns: v.Whole = _key("the number of turns")
    confinement: v.Confinement = _key("for the first turns; 1 after them", [])


class WoundRope(Keys):
    thickness: v.Size = _key("the rope's thickness")
    width: v.Size = _key("the rope's width")
    stiffness: v.Force = _key("EF of the whole rope")
    radial_modulus: v.Stress = _key("the modulus across the rope's thickness")
    compression_ratio: v.Ratio | None = _key("default: radial over hoop modulus", None)


class WindingLoad(Keys):
    end: v.Force | None = _key("the load on the rope's end", None)
    weight: v.Weight = _key("the rope's weight per length", 0)
    tension: v.Forces | None = _key("one value per turn, instead of an end load", None)


class FrictionTurns(Keys):
    count: v.Whole = _key("how many of the first turns")
    tension: v.Force = _key("the tension that they are wound under")


class BobbinCase(Case):
    bobbin: Later[Core] = _key("the core and its turns")
    rope: Later[WoundRope] = _key("the rope that is wound")
    load: Later[WindingLoad] = _key("an end load, or a tension for each turn")
    friction_turns: Later[FrictionTurns | None] = _key("turns under their own tension", None)


BOBBIN_PARTS: dict[str, type[Keys]] = {
    "bobbin": Core,
    "rope": WoundRope,
    "load": WindingLoad,
    "friction_turns": FrictionTurns,
}
_RENAMED = {
    ("load", "end"): "end_load",
    ("friction_turns", "count"): "friction_turns",
    ("friction_turns", "tension"): "friction_tension",
}
BOBBIN_FIELDS = {
    _RENAMED.get((section, key), key): (section, key)
    for section, keys in BOBBIN_PARTS.items()
    for key in keys.model_fields
}
"""Each field of `Bobbin`, and where a file keeps it."""


def json_schema() -> Json:
    schema = TypeAdapter(RopeCase | BeltCase | BobbinCase).json_schema()
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "fdsolve case",
        **schema,
    }
