"""The stages around an engine, which `attiq run` and the bench share."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from rich.console import Console

from attiq.cli.terminal import err, out, warn
from attiq.core.errors import InputError
from attiq.core.files import MIB, check_writable, read_bytes
from attiq.engines import Engine
from attiq.log import Log
from attiq.logs import Source
from attiq.orbit import Tle, Whereabouts
from attiq.settings import Settings
from attiq.settings.start import is_for_one_log
from attiq.setup import plan


class Plan:
    """A run's setup, from a log's series and the command line's options."""

    def __init__(
        self,
        series: Mapping[str, int],
        settings: Settings,
        *,
        filter: str = "qkf",
        precision: str = "f32",
        frame: str | None = None,
        tle: Path | None = None,
        epoch: str | None = None,
        source: Source | None = None,
    ) -> None:
        self.orbit = None if tle is None else Tle(tle, warn)
        self._whereabouts = Whereabouts(self.orbit, epoch)
        self.setup = plan(
            self._whereabouts.series(series),
            settings,
            filter=filter,
            precision=precision,
            frame=frame,
            utc_offset=self._whereabouts.utc_offset,
            first_time=_first_time(source) if source and is_for_one_log(settings) else None,
        )

    def prepared(self, chunk: Log) -> Log:
        """The chunk as the engines take it: with the orbit, if elements were given."""
        return self._whereabouts.locate(chunk, self.setup)


def _first_time(source: Source) -> int | None:
    return next((int(chunk.time[0]) for chunk in source.chunks()), None)


def restore_from(engine: Engine, checkpoint: Path) -> None:
    saved = read_bytes(checkpoint, MIB, "a checkpoint")
    try:
        engine.restore(saved)
    except InputError as error:
        raise InputError(f"{checkpoint}: {error}") from None


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuses, before any work is done, what would overwrite an input or could not be written."""
    taken = {path.resolve(): "is being read" for path in inputs if path is not None}
    for path in (path for path in outputs if path is not None):
        if reason := taken.get(path.resolve()):
            raise InputError(f"cannot write {path}: it {reason}")
        check_writable(path)
        taken[path.resolve()] = "is another of the outputs too"


def console_beside(*outputs: Path | None) -> Console:
    """Where to talk, which is not into a table that goes down a pipe."""
    return err if any(path and path.exists() and not path.is_file() for path in outputs) else out
