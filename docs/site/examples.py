"""The site's examples: some bundled cases, each with the figure that the code beside it draws."""

import contextlib
import io
from pathlib import Path

import matplotlib
from matplotlib import pyplot

import fdsolve

# For each bundled case, the code that draws its figure
_EXAMPLES = {
    "stay-rope": "fdsolve.solve(case).plot_section()",
    "soft-cable": "fdsolve.solve(case).plot_along()",
    "crowned-drum": 'fdsolve.solve(case).plot_surface("force")',
    "broken-on-drum": "fdsolve.solve(case).plot_map()",
    "yielding-belt": 'fdsolve.solve(case).plot_map("shear")',
    "splice": "fdsolve.solve(case).plot_plan()",
    "scanned-belt": "fdsolve.assess(case).plot_sites()",
    "snapping-stay": "fdsolve.transient(case).plot_history()",
    "bobbin": 'fdsolve.wind(case).plot("tension")',
}
_LEAD = """# Examples

Start your own case from the nearest of these: `fdsolve example NAME` prints one, and
`fdsolve example` lists them all. Each figure was drawn by the code under it.
"""
_SECTION = """
## {title}

![{title}](examples/{name}.png)

```python
{code}
```

```yaml
{case}```
"""


def files(root: Path) -> dict[str, str | bytes]:
    """Returns the page and its images, by their paths."""
    matplotlib.use("Agg")
    page = _LEAD
    images: dict[str, str | bytes] = {}
    for name, drawing in _EXAMPLES.items():
        path = f"cases/{name}.yaml"
        code = f'case = fdsolve.load("{path}")\n{drawing}'
        names = {"fdsolve": fdsolve}
        with contextlib.chdir(root):
            exec(code, names)
        image = io.BytesIO()
        pyplot.savefig(image, format="png", dpi=110)
        pyplot.close("all")
        images[f"examples/{name}.png"] = image.getvalue()
        title, case = names["case"].title, (root / path).read_text("utf-8")
        page += _SECTION.format(title=title, name=name, code=code, case=case)
    return {"examples.md": page, **images}
