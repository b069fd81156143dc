package io.afterimage.benchmarks;

import java.time.Duration;
import java.util.Locale;
import java.util.stream.Stream;

/** The processor time used so far by this JVM, the coordinator, and the other processes that this JVM started. */
record ProcessorTime(Duration client, Duration coordinator, Duration others) {

    static ProcessorTime now(long coordinatorPid) {
        Duration coordinator = ProcessHandle.of(coordinatorPid)
                .map(process -> sum(Stream.concat(Stream.of(process), process.descendants())))
                .orElse(Duration.ZERO);
        ProcessHandle self = ProcessHandle.current();
        return new ProcessorTime(
                sum(Stream.of(self)), coordinator, sum(self.descendants()).minus(coordinator));
    }

    private static Duration sum(Stream<ProcessHandle> processes) {
        return processes
                .map(process -> process.info().totalCpuDuration().orElse(Duration.ZERO))
                .reduce(Duration.ZERO, Duration::plus);
    }

    String since(ProcessorTime start, long transactions) {
        double each = 1000.0 * Math.max(1, transactions);
        return String.format(
                Locale.ROOT,
                "processor µs each: client %.0f, coordinator %.0f, servers %.0f",
                client.minus(start.client).toNanos() / each,
                coordinator.minus(start.coordinator).toNanos() / each,
                others.minus(start.others).toNanos() / each);
    }
}
