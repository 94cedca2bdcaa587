"""The diagnostics of a sweep."""

from collections.abc import Callable

from fdsolve._words import counted

_CAUSES = {
    "no_equilibrium": "for want of an equilibrium, as when the rope is severed or pulls out, and "
    "may be the worst of all",
    "refused": "as the values make no valid case, and may be worse",
    "lost": "for a failure of workers, memory or arithmetic, and may be worse",
    "crashed": "for an unexpected error in fdsolve, and may be worse",
}


def _unsolved(cause: str, runs: int, others_solved: bool, setting: str, error: str) -> str:
    sentences = [f"{counted(runs, 'run')} gave no result {_CAUSES[cause]}."]
    if others_solved:
        sentences.append("The worst that is named is of the rest.")
    sentences.append(f"With {setting}: {error}".replace("\n", "; "))
    return " ".join(sentences)


WORDS: dict[str, Callable[..., str]] = {
    "runs-unsolved": _unsolved,
    "runs-inexact": lambda runs: f"{counted(runs, 'run')} did not reach the tolerance.",
    "runs-in-doubt": lambda runs, setting, message: (
        f"There is a doubt about {counted(runs, 'run')}. With {setting}: {message}"
    ),
    "sweep-interrupted": lambda done, planned: f"Interrupted after {done:,} of {planned:,} runs.",
}
