"""The endpoints under /v1. Their docstrings are published in OpenAPI."""

import asyncio
import os
from typing import Annotated, Any

from fastapi import APIRouter, Body, HTTPException, Request, Response

from irregulator.core.errors import InputError
from irregulator.core.models import Decision, Options, Result, Verification
from irregulator.core.verifier import verify
from irregulator.service.jobs import Job, Jobs
from irregulator.service.schemas import DecideRequest, JobRequest, JobStatus, SolveRequest, VerifyRequest
from irregulator.service.settings import Settings

_CANCEL_WAIT_SECONDS = 10
_BINARY = "application/octet-stream"


class Routes:
    def __init__(self, settings: Settings, jobs: Jobs) -> None:
        self._settings, self._jobs = settings, jobs
        self.router = APIRouter(prefix="/v1")
        self.router.post("/solve")(self.solve)
        self.router.post("/decide")(self.decide)
        self.router.post("/verify")(self.verify)
        self.router.post("/jobs", status_code=202)(self.submit_job)
        self.router.get("/jobs/{job_id}")(self.poll_job)
        binary: dict[int | str, dict[str, Any]] = {
            200: {"content": {_BINARY: {"schema": {"type": "string"}}}}
        }
        self.router.get("/jobs/{job_id}/certificate", response_class=Response, responses=binary)(
            self.get_certificate
        )
        self.router.delete("/jobs/{job_id}")(self.cancel_job)

    async def solve(self, body: SolveRequest, request: Request) -> Result:
        """Find a smallest edge-irregulator or, at the time limit, the best one so far."""
        job = await self._run_while_connected(body, request)
        assert job.result is not None
        return job.result

    async def decide(self, body: DecideRequest, request: Request) -> Decision:
        """Say whether deleting at most k edges is enough."""
        job = await self._run_while_connected(body, request)
        assert job.decision is not None
        return job.decision

    async def verify(self, body: VerifyRequest) -> Verification:
        """Check a proposed edge-irregulator."""
        return await self._jobs.read(lambda: verify(body.graph(self._settings), body.deleted_edges))

    async def submit_job(self, body: Annotated[JobRequest, Body()], response: Response) -> JobStatus:
        """Start solving or, if the body has k, deciding. The Location header says where to poll."""
        job = await self._submit(body, self._settings.max_job_time_limit)
        self._jobs.publish(job)
        response.headers["Location"] = f"/v1/jobs/{job.id}"
        return job.status()

    async def poll_job(self, job_id: str) -> JobStatus:
        """The state of a job, with its current bounds."""
        return self._jobs.find(job_id).status()

    async def get_certificate(self, job_id: str) -> Response:
        """The certificate of a job that asked for one and has ended, as a file for `irregulator check`."""
        job = self._jobs.find(job_id)
        if not job.certificate:
            cause = job.certified.note if job.certified else 'it needs "certificate": true, and to be done'
            raise HTTPException(409, f"this job has no certificate: {cause}")
        return Response(job.certificate, media_type=_BINARY)

    async def cancel_job(self, job_id: str) -> JobStatus:
        """Stop a job. Its best answer is returned, and kept until the job expires."""
        job = self._jobs.find(job_id)
        job.cancel()
        await asyncio.wait([job.ended], timeout=_CANCEL_WAIT_SECONDS)
        return job.status()

    async def _run_while_connected(self, body: SolveRequest | DecideRequest, request: Request) -> Job:
        job = await self._submit(body, self._settings.max_time_limit)
        # Once the body is read, the only message left to receive is that the client has gone.
        gone = asyncio.ensure_future(request.receive())
        gone.add_done_callback(lambda _: job.cancel())
        try:
            await asyncio.wait([job.ended])
        finally:
            gone.cancel()
        if job.error is not None:
            raise HTTPException(422 if job.input_at_fault else 500, job.error)
        if job.ended.cancelled():
            raise HTTPException(503, "the server shut down before this request's turn")
        return job

    async def _submit(self, body: SolveRequest | DecideRequest, most_seconds: float) -> Job:
        if body.time_limit is not None and body.time_limit > most_seconds:
            raise InputError(
                f"time_limit is over this server's limit: {self._settings.max_time_limit:g} seconds, "
                f"or {self._settings.max_job_time_limit:g} at /v1/jobs"
            )
        keywords: dict[str, Any] = {name: getattr(body, name) for name in Options.model_fields}
        caps = {
            "time_limit": most_seconds,
            "workers": self._settings.workers or (body.workers and os.cpu_count()),
            "memory_limit": self._settings.memory_limit,
        }
        for name, cap in caps.items():
            keywords[name] = min((x for x in (keywords[name], cap) if x is not None), default=None)
        if isinstance(body, DecideRequest):
            del keywords["without"]
            keywords["k"] = body.k
        else:
            keywords["initial"] = body.initial
        keywords["certificate"] = getattr(body, "certificate", False)
        return await self._jobs.submit(lambda: body.graph(self._settings), keywords)
