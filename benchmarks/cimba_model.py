"""M/M/1 for Cimba: two processes round a counter, the leanest form that it offers."""

import cimba


class SingleChannel(cimba.Model):  # type: ignore[misc]
    """One process adds to the line and one takes from it."""

    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    line: cimba.Container
    mean_line: cimba.Output[float]

    @cimba.process  # type: ignore[untyped-decorator]
    def door(self) -> None:
        """Let customers in."""
        while True:
            cimba.hold(self.gap.next())
            self.line.put(1)

    @cimba.process  # type: ignore[untyped-decorator]
    def channel(self) -> None:
        """Serve them."""
        while True:
            self.line.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end  # type: ignore[untyped-decorator]
    def report(self) -> None:
        """Keep the time-average length of the line."""
        self.mean_line = self.line.mean_level()
