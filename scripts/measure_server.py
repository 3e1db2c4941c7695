"""Measures `rhetor serve` under load, on loopback, for docs/server.md. Run nothing beside it. It needs Linux.

    RHETOR_CORPORA=corpora python scripts/measure_server.py

32 clients send 10,000 short texts, and each answer is compared with that of streamed jsonl.
"""

import asyncio
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle, islice
from pathlib import Path

from measure import GUM, RHETOR, run
from score_model import print_table

CLIENTS = 32
REQUESTS = 10_000
# The memory is read after every so many.
MEMORY_INTERVAL = 2_000
# The benchmark ends with an error if it takes longer.
MAX_SECONDS = 3600


def short_texts() -> list[str]:
    """The sentences of GUM's news."""
    files = sorted((GUM / "dep").glob("GUM_news_*.conllu"))
    sentences = [text for path in files for text in re.findall(r"^# text = (.+)", path.read_text(), re.MULTILINE)]
    return list(islice(cycle(sentences), REQUESTS))


def resident_megabytes(process_id: int) -> int:
    pages = int(Path(f"/proc/{process_id}/statm").read_text().split()[1])
    return round(pages * os.sysconf("SC_PAGE_SIZE") / 1e6)


@dataclass
class Load:
    port: int
    process_id: int
    # Each text with its number. The clients share it.
    pending: Iterator[tuple[int, str]]
    answers: dict[int, bytes] = field(default_factory=dict)
    seconds: list[float] = field(default_factory=list)
    megabytes: list[int] = field(default_factory=list)

    async def client(self) -> None:
        """It speaks HTTP itself, since a library would take much of the processor from the server."""
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        for number, text in self.pending:
            body = json.dumps({"text": text, "to": "jsonl"}).encode()
            head = "POST /v1/parse HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
            start = time.perf_counter()
            writer.write(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
            [length] = re.findall(rb"content-length: (\d+)", await reader.readuntil(b"\r\n\r\n"))
            self.answers[number] = await reader.readexactly(int(length))
            self.seconds.append(time.perf_counter() - start)
            if len(self.answers) % MEMORY_INTERVAL == 0:
                self.megabytes.append(resident_megabytes(self.process_id))
        writer.close()

    async def run(self) -> None:
        await asyncio.wait_for(asyncio.gather(*(self.client() for _ in range(CLIENTS))), MAX_SECONDS)


def main() -> None:
    texts = short_texts()
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as records:
        # A request's text has this id.
        records.writelines(json.dumps({"id": "text", "text": text}) + "\n" for text in texts)
        records.flush()
        streamed = run(RHETOR, "parse", records.name, "--to", "jsonl")
    expected = streamed.stdout.encode().splitlines(keepends=True)

    with subprocess.Popen([RHETOR, "serve", "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        try:
            load = Load(int(server.stderr.readline().rsplit(":", 1)[1]), server.pid, enumerate(texts))
            start = time.perf_counter()
            asyncio.run(load.run())
            seconds = time.perf_counter() - start
        finally:
            server.terminate()

    wrong = sum(load.answers.get(number) != line for number, line in enumerate(expected))
    percentiles = statistics.quantiles(load.seconds, n=100)
    row: list[object] = [
        f"{streamed.seconds / seconds:.0%}",
        round(REQUESTS / seconds),
        wrong,
        round(1e3 * percentiles[49]),
        round(1e3 * percentiles[98]),
        ", ".join(map(str, load.megabytes)),
    ]
    header = "Throughput, against streamed jsonl | Requests a second | Wrong or lost | Median, ms | 99th percentile, ms"
    print_table(f"{header} | Memory after every {MEMORY_INTERVAL:,}, MB", [row])


if __name__ == "__main__":
    main()
