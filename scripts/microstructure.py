#!/usr/bin/env python3
"""Makes examples/microstructure.png: smoothed noise, cut into three greys of equal area."""
import pathlib
import struct
import zlib

import numpy
from scipy import ndimage

SIZE = 128
noise = ndimage.gaussian_filter(numpy.random.default_rng(1).normal(size=(2, SIZE, SIZE)), (0, 3, 3))
first = noise[0] > numpy.quantile(noise[0], 2 / 3)
second = noise[1] > numpy.median(noise[1][~first])
greys = numpy.where(first, 240, numpy.where(second, 120, 0)).astype(numpy.uint8)


def chunk(body):
    return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))


(pathlib.Path(__file__).parent / "examples" / "microstructure.png").write_bytes(
    b"\x89PNG\r\n\x1a\n"
    + chunk(b"IHDR" + struct.pack(">IIBBBBB", SIZE, SIZE, 8, 0, 0, 0, 0))
    + chunk(b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in greys), 9))
    + chunk(b"IEND")
)
