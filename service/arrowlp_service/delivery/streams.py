"""Server-sent events. Each reader takes them from the store at its own pace, so that none can hold up a solve."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator

from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from arrowlp_service.contract.api_errors import ApiError, past_limit
from arrowlp_service.contract.schemas import Solution
from arrowlp_service.delivery.exports import Exports, chunks
from arrowlp_service.storage.conversion import MEMBERS
from arrowlp_service.storage.jobs import Jobs

BATCH = 500
KEEP_ALIVE_SECONDS = 15


class Streams:
    def __init__(self, jobs: Jobs, exports: Exports, max_streams: int) -> None:
        self._jobs, self._exports, self._most = jobs, exports, max_streams
        self._open: Counter[str] = Counter()
        self._closing = False

    def respond(self, owner: str, job_id: str, after: int, vectors: bool) -> StreamingResponse:
        if self._open[owner] >= self._most:
            raise past_limit(429, "too many of your streams are open", "max_streams", self._most, "streams")
        return _CountedResponse(self._events(job_id, after, vectors), self._open, owner)

    def close(self) -> None:
        """End every stream without an `end` event, so that its reader connects again."""
        self._closing = True
        self._jobs.wake_readers()

    async def _events(self, job_id: str, after: int, vectors: bool) -> AsyncIterator[bytes]:
        while True:
            changed, live = self._jobs.next_change(job_id), self._jobs.is_live(job_id)
            events, text = self._jobs.events(job_id, after, BATCH), ""
            for number, kind, data in events:
                text, after = f"{text}id: {number}\nevent: {kind}\ndata: ", number
                if vectors and kind == "solution":
                    yield f"{text}{data[:-1]},".encode()
                    async for chunk in self._vectors(job_id, Solution.model_validate_json(data)):
                        yield chunk
                    text = "}\n\n"
                else:
                    text += f"{data}\n\n"
            if events:
                yield text.encode()
                await asyncio.sleep(0)
            elif not live or self._closing:
                return
            else:
                try:
                    async with asyncio.timeout(KEEP_ALIVE_SECONDS):
                        await changed.wait()
                except TimeoutError:
                    yield b": waiting\n\n"

    async def _vectors(self, job_id: str, solution: Solution) -> AsyncIterator[bytes]:
        folder = self._jobs.store.job_folder(job_id)
        try:
            file = await self._exports.open(folder, solution.number, solution.status, MEMBERS)
        except (FileNotFoundError, ApiError):
            yield b'"columns":null,"rows":null'
            return
        async for chunk in chunks(file):
            yield chunk


class _CountedResponse(StreamingResponse):
    def __init__(self, content: AsyncIterator[bytes], counts: Counter[str], owner: str) -> None:
        super().__init__(content, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})
        self._counts, self._owner = counts, owner
        counts[owner] += 1

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._counts[self._owner] -= 1
