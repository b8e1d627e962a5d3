"""The least that a job could cost: python limit.py INPUT BYTES OUTPUT.

It starts Python, reads the input, and writes as many bytes as the answer has.
"""

import os
import sys

source, size, target = sys.argv[1:]
block = memoryview(bytearray(1 << 20))
with open(source, "rb", buffering=0) as stream:
    while stream.readinto(block):
        pass
with open(target, "wb") as out:
    for left in range(int(size), 0, -len(block)):
        out.write(block[:left])
os._exit(0)
