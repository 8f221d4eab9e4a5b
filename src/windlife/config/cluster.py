"""Where and in which portions the cases run. Nothing here changes a result."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windlife.schema import Model

# These reach sbatch through Snakemake's shell, so they may hold nothing that a shell reads.
Name = Annotated[
    str, Field(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.,:+/@=-]*$", coerce_numbers_to_str=True)
]


class Mpi(Model):
    """Spread each batch over `cpus` MPI ranks, on one node or several."""

    launcher: Literal["srun", "mpiexec"] | None = None
    """Switches MPI on."""
    interface: Name | None = None
    """srun's `--mpi`, such as `pmix` or `pmi2`."""


class Cluster(Model):
    partition: Name | None = None
    """Default: the cluster's own."""
    account: Name | None = None
    """Default: your own."""
    qos: Name | None = None
    """SLURM's quality of service."""
    cpus: int = Field(16, ge=1, le=100_000)
    """Cores a job, or ranks with MPI. A local run uses no more than it has."""
    minutes: int = Field(240, ge=1)
    """A job's wall-time limit. Batches are sized to half of it."""
    memory_mb: int = Field(1000, ge=100)
    """Memory a core."""
    jobs: int = Field(100, ge=1)
    """The most jobs in the queue at once."""
    modules: tuple[Name, ...] = ()
    """Environment modules that provide OpenFAST and TurbSim."""
    scratch: str | None = None
    """A node-local folder; `$NAME` is read from the job's environment.

    Default: the temporary folder.
    """
    batch_size: int | None = Field(None, ge=1)
    """Cases a job. Default: from the measured CPU time."""
    retries: int = Field(3, ge=0, le=100)
    """How often a job that its machine lost is sent again."""
    mpi: Mpi = Mpi()

    @model_validator(mode="after")
    def _enough_ranks(self) -> Self:
        if self.mpi.launcher and self.cpus < 2:
            raise ValueError("MPI needs cpus of 2 or more.")
        return self
