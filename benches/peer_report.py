"""The measurements of peers.py as a CSV file, as Markdown tables and as a plot."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

# In the order of the tables and the legend. Each has a shape of its own, so colour is not needed to tell them apart.
MARKS = {
    "qtc --fast": (">", "#d55e00"),
    "qtc": ("o", "#d55e00"),
    "qtc --best": ("<", "#d55e00"),
    "JBIG": ("s", "#0072b2"),
    "DjVu": ("*", "#8c510a"),
    "Group 4": ("p", "#56b4e9"),
    "oxipng": ("D", "#009e73"),
    "WebP": ("v", "#cc79a7"),
    "JPEG XL": ("X", "#222222"),
    "JPEG-LS": ("P", "#888888"),
    "LERC": ("^", "#b8a000"),
    "crackle": ("h", "#6a3d9a"),
}
PANELS_ACROSS = 3
# Larger shares are drawn at this one, to leave room for the close contests.
LARGEST_SHARE = 4


class Measurement(NamedTuple):
    """One codec on one image."""

    folder: str
    image: str
    pixels: int
    codec: str
    version: str
    bytes: int
    encode_seconds: float
    decode_seconds: float


class Summary(NamedTuple):
    """One codec's geometric means over a class. Speeds are megapixels a second."""

    images: int
    share: float
    encode_speed: float
    decode_speed: float


def write_csv(path: Path, rows: Iterable[Measurement]) -> None:
    """Writes each row as it comes, so that a run that is stopped keeps what it has."""
    with path.open("w", buffering=1, newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(Measurement._fields)
        for row in rows:
            writer.writerow([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in row])


def read_csv(path: Path) -> list[Measurement]:
    with path.open(newline="", encoding="utf-8") as file:
        reader = csv.reader(file)
        if tuple(next(reader, ())) != Measurement._fields:
            raise ValueError(f"{path} was not written by peers.py")
        rows = [
            Measurement(folder, image, int(pixels), codec, version, int(size), float(encode), float(decode))
            for folder, image, pixels, codec, version, size, encode, decode in reader
        ]
    if not best_peers(rows):
        raise ValueError(f"{path} has no peer's measurement; give folders of images, and install a peer")
    return rows


def is_qtc(codec: str) -> bool:
    return codec.startswith("qtc")


def best_peers(rows: list[Measurement]) -> dict[tuple[str, str], Measurement]:
    """For each folder and image, the peer with the smallest file."""
    largest_first = sorted((row for row in rows if not is_qtc(row.codec)), key=lambda row: -row.bytes)
    return {(row.folder, row.image): row for row in largest_first}


def summaries(rows: list[Measurement]) -> dict[str, dict[str, Summary]]:
    """By class and codec, over the images that some peer holds."""
    best = best_peers(rows)
    rows = [row for row in rows if (row.folder, row.image) in best]
    classes: dict[str, dict[str, Summary]] = {row.folder: {} for row in rows}
    for folder, codecs in classes.items():
        for codec in MARKS:
            if own := [row for row in rows if (row.folder, row.codec) == (folder, codec)]:
                codecs[codec] = Summary(
                    len(own),
                    geometric_mean(row.bytes / best[folder, row.image].bytes for row in own),
                    geometric_mean(row.pixels / row.encode_seconds / 1e6 for row in own),
                    geometric_mean(row.pixels / row.decode_seconds / 1e6 for row in own),
                )
    return classes


def table(heads: list[str], rows: Iterable[list[str]]) -> str:
    def line(cells: list[str]) -> str:
        texts = (re.sub(r"([\\|<*`\[])", r"\\\1", " ".join(cell.split())) for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join(map(line, [heads, ["---"] * len(heads), *rows]))


def speed(megapixels: float) -> str:
    return f"{float(f'{megapixels:.3g}'):g}"


def losses(rows: list[Measurement]) -> list[list[str]]:
    """The images where a peer is smaller than the default or `--best`."""
    sizes = {(row.folder, row.image, row.codec): row.bytes for row in rows}
    found = []
    for (folder, image), peer in sorted(best_peers(rows).items()):
        shares = [sizes[folder, image, codec] / peer.bytes for codec in ("qtc", "qtc --best")]
        if max(shares) > 1:
            found.append([folder, image, peer.codec, str(peer.bytes), *(f"{share:.3f}" for share in shares)])
    return found


def tables(rows: list[Measurement]) -> str:
    """All the figures as Markdown."""
    means = (
        [folder, codec, str(mean.images), f"{mean.share:.2f}", speed(mean.encode_speed), speed(mean.decode_speed)]
        for folder, codecs in summaries(rows).items()
        for codec, mean in codecs.items()
    )
    lost = losses(rows)
    parts = [
        "Geometric means. Size is a share of the smallest peer's file for each image; speeds are megapixels a second.",
        table(["class", "codec", "images", "size", "encode", "decode"], means),
        f"A peer is smaller than the default or `--best` on {len(lost)} of {len(best_peers(rows))} images.",
        table(["class", "image", "smallest peer", "its bytes", "qtc", "qtc --best"], lost) if lost else "",
        f"Versions: {', '.join(dict.fromkeys(row.version for row in rows))}.",
    ]
    if absent := [codec for codec in MARKS if all(row.codec != codec for row in rows)]:
        parts.append(f"Not measured: {', '.join(absent)}.")
    return "\n\n".join(filter(None, parts))


def draw(rows: list[Measurement], path: Path) -> None:
    """Size against decoding speed, on a white ground of its own so that it suits any page."""
    matplotlib.rcParams.update({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "qtc"})
    classes = summaries(rows)
    across = min(PANELS_ACROSS, len(classes))
    down = -(-len(classes) // across)
    figure = Figure(figsize=(max(2.6 * across, 4) + 1.4, 2.4 * down + 0.7), layout="constrained", facecolor="white")
    lowest = min(mean.share for codecs in classes.values() for mean in codecs.values())
    legend = {}
    for place, (folder, codecs) in enumerate(classes.items(), 1):
        panel = figure.add_subplot(down, across, place, xscale="log", yscale="log")
        panel.set_title(folder, parse_math=False, fontweight="bold")
        panel.axhline(1, color="#bbbbbb", linewidth=0.8)
        points = {codec: (mean.decode_speed, min(mean.share, LARGEST_SHARE)) for codec, mean in codecs.items()}
        efforts = [point for codec, point in points.items() if is_qtc(codec)]
        panel.plot(*zip(*efforts, strict=True), color=MARKS["qtc"][1], linewidth=1)
        for codec, point in points.items():
            shape, colour = MARKS[codec]
            fill = "white" if codecs[codec].share > LARGEST_SHARE else colour
            mark = panel.plot(*point, shape, color=colour, markerfacecolor=fill, markersize=7)[0]
            if codec not in legend or fill == colour:
                legend[codec] = mark
        panel.set_yticks([0.25, 0.5, 0.7, 1, 1.5, 2, 3, 4])
        panel.set_ylim(0.85 * lowest, 1.15 * LARGEST_SHARE)
        panel.margins(x=0.08)
        slowest, quickest = panel.get_xlim()
        panel.xaxis.set_major_locator(LogLocator(subs=(1,) if quickest > 100 * slowest else (1, 3)))
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_locator(NullLocator())
        panel.spines[["top", "right"]].set_visible(False)
    names = [codec for codec in MARKS if codec in legend]
    figure.legend([legend[name] for name in names], names, loc="outside right center", frameon=False)
    figure.supxlabel(f"decoded megapixels a second (hollow marks: size over {LARGEST_SHARE})", fontsize=10)
    figure.supylabel("bytes ÷ the smallest peer's", fontsize=10)
    figure.savefig(path, dpi=110, metadata={"Date": None})
