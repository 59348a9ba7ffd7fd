"""The endpoints under /v1. Their docstrings are published in OpenAPI.

They take and give bytes, since FastAPI would parse and write their models on the event loop.
"""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer

from irregulator.core.models import Decision, Result, Verdict, Verification
from irregulator.formats.known_formats import READABLE
from irregulator.service.answering import JobProgress
from irregulator.service.guard import check_operator
from irregulator.service.job_registry import Jobs
from irregulator.service.openapi import request_body
from irregulator.service.schemas import Caps, JobList, JobStatus, Look, Names, OptimaReply
from irregulator.service.settings import Settings
from irregulator.service.tasks import Endpoint
from irregulator.service.waiting_line import queue_is_full

# A solve stops far sooner. If one does not, the client gets its state and may poll.
_CANCEL_WAIT_SECONDS = 10
_BINARY = "application/octet-stream"
_JSON = "application/json"
_PICTURES = {b"<svg": "image/svg+xml", b"%PDF": "application/pdf", b"\x89PNG": "image/png"}


class Routes:
    def __init__(self, settings: Settings, jobs: Jobs) -> None:
        self._settings = settings
        self._jobs = jobs
        self.router = router = APIRouter(prefix="/v1")
        router.post("/solve", response_model=Result, openapi_extra=request_body("solve"))(self.solve)
        router.post("/decide", response_model=Decision, openapi_extra=request_body("decide"))(self.decide)
        router.post("/verify", response_model=Verification, openapi_extra=request_body("verify"))(self.verify)
        router.post("/jobs", status_code=202, response_model=JobStatus, openapi_extra=request_body("jobs"))(
            self.submit_job
        )
        router.post(
            "/formulas", status_code=202, response_model=JobStatus, openapi_extra=request_body("formulas")
        )(self.submit_formula)
        router.get("/jobs", dependencies=[Depends(HTTPBearer(auto_error=False))])(self.list_jobs)
        router.get("/jobs/{job_id}", response_model=JobStatus)(self.poll_job)
        binary: dict[int | str, dict[str, Any]] = {
            200: {"content": {_BINARY: {"schema": {"type": "string"}}}}
        }
        router.get("/jobs/{job_id}/certificate", response_class=Response, responses=binary)(
            self.get_certificate
        )
        router.get("/jobs/{job_id}/picture", response_class=Response, responses=binary)(self.get_picture)
        router.post("/optima", response_model=OptimaReply, openapi_extra=request_body("optima"))(self.optima)
        router.post("/draw", response_class=Response, responses=binary, openapi_extra=request_body("draw"))(
            self.draw
        )
        router.post("/check", response_model=Verdict, openapi_extra=request_body("check"))(self.check)
        router.get("/names")(self.list_names)
        router.get("/limits")(self.list_limits)
        router.delete("/jobs/{job_id}", response_model=JobStatus)(self.cancel_job)

    async def solve(self, request: Request) -> Response:
        """Find a smallest edge-irregulator or, at the time limit, the best one so far."""
        return Response((await self._run_while_connected("solve", request)).result, media_type=_JSON)

    async def decide(self, request: Request) -> Response:
        """Say whether deleting at most k edges is enough."""
        return Response((await self._run_while_connected("decide", request)).decision, media_type=_JSON)

    async def verify(self, request: Request) -> Response:
        """Check a proposed edge-irregulator."""
        return Response(await self._jobs.verify(await request.body()), media_type=_JSON)

    async def optima(self, request: Request) -> Response:
        """Count the smallest edge-irregulators, and list the first of them."""
        return Response((await self._run_while_connected("optima", request)).result, media_type=_JSON)

    async def draw(self, request: Request) -> Response:
        """Draw the graph before and after the deletions."""
        return _picture((await self._run_while_connected("draw", request)).result or b"")

    async def check(self, request: Request) -> Response:
        """Check a certificate, and that it is for this graph."""
        return Response((await self._run_while_connected("check", request)).result, media_type=_JSON)

    def list_names(self) -> Names:
        """What `name` and a file's `format` may be."""
        from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS
        from irregulator.generators.combinations import COMBINATIONS

        families = {f"{word}:{family.numbers}": family.about for word, family in FAMILIES.items()}
        combinations = {f"{word}({way.form})": way.about for word, way in COMBINATIONS.items()}
        graphs = dict.fromkeys(sorted({*SINGLES, *SYNONYMS}), "")
        return Names(names=graphs | families | combinations, formats=[*READABLE])

    async def list_limits(self) -> Caps:
        """How large and how long a request may be."""
        return Caps.model_validate(self._settings, from_attributes=True)

    async def submit_job(self, request: Request) -> Response:
        """Start solving or, if the body has k, deciding. The Location header says where to poll."""
        return await self._accept("jobs", request)

    async def submit_formula(self, request: Request) -> Response:
        """Start proving I(G_n) for every n. That is a job, and the Location header says where to poll."""
        return await self._accept("formulas", request)

    async def list_jobs(self, request: Request) -> JobList:
        """Every job, and every request that waits for a solve. This needs the operator's token."""
        check_operator(request.headers, self._settings)
        return self._jobs.listing()

    async def poll_job(self, job_id: str) -> Response:
        """The state of a job, with its current bounds."""
        return Response(self._jobs.status(await self._jobs.find_saved(job_id)), media_type=_JSON)

    async def get_certificate(self, job_id: str) -> Response:
        """The certificate of a job that asked for one and has ended, as a file for `irregulator check`."""
        job = await self._jobs.find_saved(job_id)
        if file := self._jobs.certificate_file(job):
            return FileResponse(file, media_type=_BINARY)
        now = job.progress
        if not now.certificate:
            cause = now.certified.note if now.certified else 'it needs "certificate": true, and to be done'
            raise HTTPException(409, f"this job has no certificate: {cause}")
        return Response(now.certificate, media_type=_BINARY)

    async def get_picture(self, job_id: str, look: Annotated[Look, Query()]) -> Response:
        """The best answer so far of a job that asked for a picture."""
        content, notices = await self._jobs.picture(self._jobs.find(job_id), look.model_dump())
        return _picture(content, {"Irregulator-Notice": "; ".join(notices)} if notices else None)

    async def cancel_job(self, job_id: str, request: Request, forget: bool = False) -> Response:
        """Stop a job. Its best answer is returned, and kept unless the operator says to `forget` the job."""
        if forget:
            check_operator(request.headers, self._settings)
        job = self._jobs.find(job_id)
        self._jobs.cancel(job)
        await asyncio.wait([job.ended], timeout=_CANCEL_WAIT_SECONDS)
        if forget and not job.ended.done():
            raise HTTPException(409, "the job is still stopping; try again")
        if forget:
            self._jobs.forget(job)
        await self._jobs.save()
        return Response(job.status(), media_type=_JSON)

    async def _accept(self, endpoint: Endpoint, request: Request) -> Response:
        job = await self._jobs.submit(endpoint, await request.body(), _client(request))
        return Response(self._jobs.status(job), 202, {"Location": f"/v1/jobs/{job.id}"}, _JSON)

    async def _run_while_connected(self, endpoint: Endpoint, request: Request) -> JobProgress:
        job = await self._jobs.submit(endpoint, await request.body(), _client(request))
        # Once the body is read, the only message left to receive is that the client has gone.
        gone = asyncio.ensure_future(request.receive())
        gone.add_done_callback(lambda _: self._jobs.cancel(job))
        try:
            await asyncio.wait([job.ended])
        finally:
            gone.cancel()
        if job.progress.error is not None:
            raise HTTPException(422 if job.progress.input_at_fault else 500, job.progress.error)
        if job.progress.result is not None:
            return job.progress
        if job.is_cancelled:
            raise HTTPException(
                503, "the server shut down, or its operator cancelled, before this request's turn"
            )
        raise queue_is_full()  # It had a trial, but no place in the line.


def _picture(content: bytes, headers: dict[str, str] | None = None) -> Response:
    kinds = (kind for start, kind in _PICTURES.items() if content.startswith(start))
    return Response(content, headers=headers, media_type=next(kinds, "text/plain"))


def _client(request: Request) -> str | None:
    return request.client.host if request.client else None
