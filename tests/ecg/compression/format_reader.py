"""A reader of the compressed file that follows docs/format.md and uses only the standard library."""

import struct
from bisect import bisect_right
from itertools import accumulate, pairwise
from math import ldexp, nan

F = 4096
LADDER = [m << e for e in range(33) for m in (2, 3)]
EDGES = [0, 1, *(m for m in LADDER if m <= 2**23)]


def at(values, i):
    return values[min(max(i, 0), len(values) - 1)]


def merge(smooth, detail):
    def t(v, c):
        return (v * c + 2**15) >> 16

    e, o = [t(v, 57007) for v in smooth], [t(v, 75340) for v in detail]
    for first, second in (29066, 57862), (-3472, -103949):
        e = [v - t(at(o, i - 1) + at(o, i), first) for i, v in enumerate(e)]
        o = [v - t(at(e, i) + at(e, i + 1), second) for i, v in enumerate(o)]
    return [(e, o)[i % 2][i // 2] for i in range(len(e) + len(o))]


class File:
    def __init__(self, data):
        _, _, leads, self.fs, n = struct.unpack_from(">4sBBdI", data)
        self.words = (word for (word,) in struct.iter_unpack(">I", data[18:-4] + bytes(8)))
        self.point, self.range, self.counts = next(self.words) << 32 | next(self.words), 2**64 - 1, {}
        self.texts = [self.bytes(self.number()).decode() for _ in range(2 * leads)]
        sizes = [min(2**18, n - first) for first in range(0, n, 2**18)]
        self.leads = [[x for size in sizes for x in self.block(size)] for _ in range(leads)]

    def symbol(self, starts):
        scale = self.range >> 24
        found = bisect_right(starts, self.point // scale) - 1
        self.point -= scale * starts[found]
        self.range = scale * (starts[found + 1] - starts[found])
        if self.range < 2**32:
            self.point, self.range = self.point << 32 | next(self.words), self.range << 32
        return found

    def bits(self, k):
        return self.symbol(range(0, 2**24 + 1, 2 ** (24 - k)))

    def bytes(self, n):
        return bytes(self.bits(8) for _ in range(n))

    def number(self):
        k = self.bits(6)
        return (2**k >> 1) + sum(self.bits(min(16, k - 1 - low)) << low for low in range(0, k - 1, 16))

    def signed(self):
        value = self.number()
        return ~(value >> 1) if value % 2 else value >> 1

    def series(self, n):
        centre, chained, (values,) = self.signed(), self.bits(1), self.bands([n], [])
        return [centre + v for v in (accumulate(values) if chained else values)]

    def block(self, n):
        kind, count = self.number(), self.number()
        flips = list(accumulate(self.series(count))) if count else []
        present = [bisect_right(flips, i) % 2 == 0 for i in range(n)]
        if kind == 1:
            return [x if here else nan for x, here in zip(self.coded(n), present, strict=True)]
        count = sum(present) if kind == 3 else any(present)
        doubles = iter(struct.unpack(f">{count:d}d", self.bytes(8 * count)) * (n if kind == 2 else 1))
        return [next(doubles) if here else nan for here in present]

    def coded(self, n):
        exponent, offset, shapes, beats = self.signed(), self.signed(), self.number(), []
        total = [offset * 2**16] * n
        if shapes:
            count, length, before = self.number(), self.number(), self.number()
            beats = list(accumulate(self.series(count)))
        for _ in range(shapes):
            shape = self.waveform(length, [])
            for beat, weight in zip(beats, self.series(count), strict=True):
                for i, value in enumerate(shape, beat - before):
                    if 0 <= i < n:
                        total[i] += weight * value
        return [ldexp(a + b, exponent) for a, b in zip(total, self.waveform(n, beats), strict=True)]

    def waveform(self, n, beats):
        step, sizes = self.number(), [n]
        while len(sizes) < 10 and sizes[0] > 1:
            sizes[:1] = sizes[0] - sizes[0] // 2, sizes[0] // 2
        x, *details = ([step * v for v in band] for band in self.bands(sizes, beats))
        for detail in details:
            x = merge(x, detail)
        return x

    def bands(self, sizes, beats):
        k, bands, middles = self.number(), [], [(a + b) // 2 for a, b in pairwise(beats)]
        for size in sizes:
            above, place = [F * (2**k >> 1) + F // 2] * size, [0] * size
            level = len(sizes) - max(len(bands), 1)
            for i in range(size):
                if bands:
                    j = min(i if len(bands) == 1 else i >> 1, len(bands[-1]) - 1)
                    above[i] = sum(abs(at(bands[-1], j + d)) for d in (-1, 0, 0, 1)) * F // 4 + F // 64
                if beats:
                    time = (2 * i + 1) * 2**level // 2
                    beat = beats[sum(middle < time for middle in middles)]
                    place[i] = min(max(2 * (time - beat) >> level, -40), 40)
            known = {}
            for first, stride in (0, 16), (8, 16), (4, 8), (2, 4), (1, 2):
                known |= self.one_pass(range(first, size, stride), known, above, place)
            bands.append([known[i] for i in range(size)])
        return bands

    def one_pass(self, indices, known, above, place):
        ratio = 256 * (F * sum(map(abs, known.values())) + F // 2) // (sum(above[i] for i in known) + F)
        same = {p: [abs(v) for i, v in known.items() if place[i] == p] for p in set(place)}
        contexts, tokens, values = {}, {}, {}
        for i in indices:
            a = above[i] * min(ratio, 1024) >> 8
            alike = (F * sum(same[place[i]]) + 8 * a) // (len(same[place[i]]) + 8)
            near = {j: (0, 6, 2, 1, 1)[abs(j - i)] for j in range(i - 4, i + 5) if j in known}
            total = F * sum(w * abs(known[j]) for j, w in near.items()) + 6 * a + 12 * alike
            context = at(LADDER, bisect_right(LADDER, total // (sum(near.values()) + 18)) - 1)
            contexts.setdefault(context, []).append(i)
        for m in sorted(contexts):
            s, whole = 12 * m + 2 * F, 96 * 2**16
            T = [whole, *(whole * m * s**12 // ((m + F) * (s + (e - 1) * F) ** 12) for e in EDGES[1:])]
            counts = self.counts.setdefault(m, [a - b for a, b in pairwise(T)])
            shares = [1 + count * (2**24 - 46) // sum(counts) for count in counts]
            starts = [0, *accumulate(shares[1:], initial=2**24 - sum(shares[1:]))]
            for i in contexts[m]:
                tokens[i] = self.symbol(starts)
                counts[tokens[i]] += 2**16
            while sum(counts) >= 2**30:
                counts[:] = [count // 2 for count in counts]
        for i in indices:
            low, high = EDGES[tokens[i] : tokens[i] + 2]
            r = self.bits((high - low).bit_length()) if low else 0
            values[i] = (low + r // 2) * (-1) ** r
        return values
