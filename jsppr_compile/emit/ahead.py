"""Turns blocks into text on other threads while the caller writes the text that is ready."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

Block = TypeVar("Block")

THREADS = 2  # more would only wait for the file
ALONE = 4 << 20  # bytes that are not worth a thread


def map_ahead(text_of: Callable[[Block], bytes], blocks: Iterable[Block]) -> Iterator[bytes]:
    """As `map`. Only a few blocks are under way at a time."""
    blocks, size = iter(blocks), 0
    for block in blocks:
        yield (text := text_of(block))
        if (size := size + len(text)) > ALONE:
            yield from _on_threads(text_of, blocks)


def _on_threads(text_of: Callable[[Block], bytes], blocks: Iterator[Block]) -> Iterator[bytes]:
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(THREADS) as pool:
        under_way = deque(pool.submit(text_of, block) for block in islice(blocks, 2 * THREADS))
        while under_way:
            text = under_way.popleft().result()
            under_way.extend(pool.submit(text_of, block) for block in islice(blocks, 1))
            yield text
