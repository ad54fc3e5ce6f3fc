"""How long does reading a million items take, beside `numpy.loadtxt` on the same numbers?"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from common import arguments, medians, table

import bmhs_fast as bf

parser = arguments(__doc__, instances=False)
parser.add_argument("--items", type=int, default=10**6)
n = parser.parse_args().items


def rows(folder: Path) -> Iterator[list[str]]:
    whole = np.random.default_rng(1).integers(1, 10_000, (2, n))
    for kind, (values, weights) in (("integers", whole.tolist()), ("decimals", (whole / 100).tolist())):
        items = list(enumerate(zip(values, weights, strict=True)))
        pairs = "".join(f"{v} {w}\n" for _, (v, w) in items)
        named = "name,value,weight\n" + "".join(f"item {k},{v},{w}\n" for k, (v, w) in items)
        files = {
            "Pisinger": f"{n} 99999\n{pairs}",
            "Jooken": f"{n}\n" + "".join(f"{k} {v} {w}\n" for k, (v, w) in items) + "99999\n",
            "OR-Library": f"1\n{n} 1 0\n{' '.join(map(str, values))}\n{' '.join(map(str, weights))}\n99999\n",
            "JSON": f'{{"values": {values}, "weights": {weights}, "capacity": 99999}}',
            "CSV": "value,weight\n" + pairs.replace(" ", ","),
            "CSV with names": named,
            "CSV with names and semicolons": named.replace(",", ";").replace(".", ","),
        }
        (folder / "plain").write_text(pairs)
        for name, text in files.items():
            (folder / "file").write_text(text)
            read = partial(bf.read, folder / "file", capacity=99999 if "CSV" in name else None)
            ours, peer = medians(read, partial(np.loadtxt, folder / "plain"))
            yield [name, kind, f"{ours:.2f} s", f"{ours / peer:.1f}×"]


with tempfile.TemporaryDirectory() as scratch:
    table(["Format", "Numbers", "Time", "Of `loadtxt`"], rows(Path(scratch)))
