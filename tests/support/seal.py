"""The checksums of a checkpoint, computed as docs/checkpoint-format.md describes them."""

import ctypes
import ctypes.util
import struct

import h5py
import numpy as np

SEAL_BYTES = 512
BLOCK_BYTES = 1 << 20

_xxh3 = ctypes.CDLL(ctypes.util.find_library("xxhash")).XXH3_64bits_withSeed
_xxh3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
_xxh3.restype = ctypes.c_uint64


def xxh3(data, seed=0):
    return _xxh3(bytes(data), len(data), seed)


def reseal(path, version=None):
    """Makes the seal of an edited checkpoint hold again; it keeps its version unless given one."""
    data = bytearray(path.read_bytes())
    version = version or struct.unpack_from("<Q", data, 24)[0]
    starts = enumerate(range(SEAL_BYTES, len(data), BLOCK_BYTES))
    checksum = sum(xxh3(data[start : start + BLOCK_BYTES], seed) for seed, start in starts)
    struct.pack_into("<3Q", data, 24, version, len(data), checksum % 2**64)
    struct.pack_into("<Q", data, SEAL_BYTES - 8, xxh3(data[: SEAL_BYTES - 8]))
    path.write_bytes(data)


def state_hash(path):
    with h5py.File(path) as file:
        leaves, state = file["leaves"][()], file["state"][()]
    edge = state.shape[-1]
    total = 0
    for (level, *index), values in zip(leaves, state, strict=True):
        x, y, z = (edge * int(i) for i in index)
        for v, k, j, run in np.ndindex(*values.shape[:3], edge // 4):
            place = struct.pack("<5q", level, v, x + 4 * run, y + j, z + k)
            total += xxh3(place + values[v, k, j, 4 * run : 4 * run + 4].tobytes())
    return f"{total % 2**64:016x}"
