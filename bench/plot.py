"""Plots as SVG, drawn by gnuplot (Debian: gnuplot-nox)."""
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


@dataclass
class Series:
    label: str
    points: Sequence[tuple[float, float]]
    style: str = "linespoints"  # or points, lines, steps, dashed
    colour: int = -1  # into COLOURS; by position if negative


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_axes: str = "y"  # "", "x", "y" or "xy"
    key: str = "top left"


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def curve(series: Series, position: int) -> str:
    colour = COLOURS[(position if series.colour < 0 else series.colour) % len(COLOURS)]
    style = "lines dashtype 2" if series.style == "dashed" else series.style
    marks = " pointtype 7 pointsize 0.5" if "points" in style else ""
    return f"'-' with {style}{marks} linewidth 1.5 linecolor rgb '{colour}' title {quoted(series.label)}"


def commands(panel: Panel) -> list[str]:
    drawn = [(position, series) for position, series in enumerate(panel.series) if series.points]
    lines = ["unset logscale", f"set logscale {panel.log_axes}" if panel.log_axes else "", f"set key {panel.key}",
             f"set title {quoted(panel.title)}", f"set xlabel {quoted(panel.x_label)}",
             f"set ylabel {quoted(panel.y_label)}",
             "plot " + ", ".join(curve(series, position) for position, series in drawn)]
    for _, series in drawn:
        lines += [f"{x} {y}" for x, y in series.points] + ["e"]
    return lines


def write_plot(path: Path, panels: Sequence[Panel]) -> None:
    """Draws the panels side by side."""
    if not shutil.which("gnuplot"):
        print(f"gnuplot is not on PATH, so {path.name} is not drawn")
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    width = 640 if len(panels) == 1 else 440 * len(panels)
    script = [f"set terminal svg size {width},400 noenhanced font 'sans-serif,12' background 'white'",
              f"set output {quoted(str(path))}", "set grid", "set key Left reverse",
              f"set multiplot layout 1,{len(panels)}"]
    for panel in panels:
        script += commands(panel)
    subprocess.run(["gnuplot"], input="\n".join(script + ["unset multiplot", ""]), text=True, check=True)
