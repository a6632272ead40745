"""Small files that unpack to very large pictures."""
import struct
import zlib

LONG = 4  # the type of a tag


def zeros(size):
    """That many zeros, rounded up to a megabyte, as a zlib stream that lacks its end."""
    packer = zlib.compressobj()
    first, again = (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
                    for _ in range(2))
    return first + again * (size >> 20)


def blank_tiff(width, height, pages=1, tile=None, bits=1, samples=1):
    """Each page is one strip, or one square tile with that side. All share their data."""
    size = ((tile or width) * bits * samples + 7) // 8 * (tile or height)
    data = zlib.compress(bytes(size)) if size < 1 << 24 else zeros(size)
    data += bytes(len(data) % 2)
    colours = 0 if samples == 1 else 2
    tags = {256: width, 257: height, 258: bits, 259: 8, 262: colours, 277: samples}
    tags |= {322: tile, 323: tile, 324: 8, 325: len(data)} if tile else {273: 8, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, LONG, 1, tags[tag]) for tag in sorted(tags))
    size = 2 + len(entries) + 4
    first = 8 + len(data)
    starts = [first + page * size for page in range(1, pages)] + [0]
    return b"II*\0" + struct.pack("<I", first) + data + b"".join(
        struct.pack("<H", len(tags)) + entries + struct.pack("<I", start) for start in starts)
