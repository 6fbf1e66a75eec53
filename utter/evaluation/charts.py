"""Charts of an evaluation."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from utter.files.pictures import save_figure

_PHONES_SHOWN = 20


def draw_learning_curve(errors: pd.DataFrame, path: Path) -> None:
    """Plot the table that `cross_validation.learning_curve` returns."""
    figure = Figure(figsize=(7, 4.5), dpi=120, layout="constrained")
    axes = figure.subplots()
    # If the dictionary marks no stress, the errors with and without stress are one line.
    for name, line in errors.T.drop_duplicates().iterrows():
        axes.plot(line.index, line.to_numpy(), marker="o", label=name)
    axes.set(xscale="log", xlabel="training words", ylabel="word error on unseen words, %")
    axes.set(ylim=(0, 100), title="Learning curve")
    axes.grid(alpha=0.3)
    if len(axes.lines) > 1:
        axes.legend()
    save_figure(figure, path)


def draw_confusions(confusions: pd.DataFrame, path: Path) -> None:
    """Plot the table that `error_rates.confusions` returns, as a confusion matrix."""
    figure = Figure(figsize=(8, 7), dpi=120, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel="said", ylabel="expected", title="Commonest confusions (- is no phone)")
    if len(confusions):
        sides = pd.concat(confusions.groupby(side)["count"].sum() for side in ("expected", "said"))
        phones = sorted(sides.groupby(level=0).sum().nlargest(_PHONES_SHOWN).index)
        table = confusions.pivot_table("count", "expected", "said", "sum")
        counts = table.reindex(index=phones, columns=phones).fillna(0).to_numpy(int)
        figure.colorbar(axes.imshow(counts, cmap="Blues"), label="times")
        axes.set_xticks(range(len(phones)), phones, size=8, parse_math=False)
        axes.set_yticks(range(len(phones)), phones, parse_math=False)
        for row, column in zip(*counts.nonzero(), strict=True):
            count = counts[row, column]
            colour = "white" if count > counts.max() / 2 else "black"
            axes.text(column, row, str(count), ha="center", va="center", size=7, color=colour)
    save_figure(figure, path)
