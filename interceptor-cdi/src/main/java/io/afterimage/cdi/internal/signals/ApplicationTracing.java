package io.afterimage.cdi.internal.signals;

import io.afterimage.TransactionStatus;
import io.afterimage.Work;
import io.afterimage.internal.Transaction;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Scope;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import java.lang.System.Logger.Level;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The spans of the transactions that one application begins, made with its own tracer. Thread-safe. */
final class ApplicationTracing implements Tracing {
    private final Supplier<OpenTelemetry> telemetry;
    private volatile @Nullable Tracer tracer;

    private ApplicationTracing(Supplier<OpenTelemetry> telemetry) {
        this.telemetry = telemetry;
    }

    static Tracing of(BeanManager beans, Bean<?> telemetry) {
        BranchSpans.listen();
        return new ApplicationTracing(() -> (OpenTelemetry)
                beans.getReference(telemetry, OpenTelemetry.class, beans.createCreationalContext(telemetry)));
    }

    /** Found at first use, because the server may set it up after the application's beans. */
    Tracer tracer() {
        Tracer known = tracer;
        if (known == null) {
            known = findTracer();
            tracer = known;
        }
        return known;
    }

    private Tracer findTracer() {
        try {
            return telemetry.get().getTracer("io.afterimage");
        } catch (RuntimeException e) {
            SignalsExtension.LOG.log(Level.WARNING, "This application's global transactions cannot be traced.", e);
            return OpenTelemetry.noop().getTracer("io.afterimage");
        }
    }

    @Override
    public void begun(Transaction transaction) {
        Span span = tracer().spanBuilder("afterimage.transaction")
                .setAttribute("afterimage.xid", transaction.xid())
                .setAttribute("afterimage.name", transaction.name())
                .startSpan();
        if (!span.isRecording()) {
            return;
        }
        BranchSpans.remember(
                transaction.xid(),
                new BranchSpans.Parent(tracer(), span, Span.current().getSpanContext()));
        transaction.onCompletion(status -> {
            span.setAttribute("afterimage.outcome", status.name().toLowerCase(Locale.ROOT));
            if (status != TransactionStatus.COMMITTED) {
                span.setStatus(StatusCode.ERROR);
            }
            span.end();
        });
    }

    @Override
    public <T extends @Nullable Object, E extends Throwable> T within(Transaction transaction, Work<T, E> work)
            throws E {
        BranchSpans.Parent parent = BranchSpans.parentOf(transaction.xid());
        if (parent == null) {
            return work.run();
        }
        try (Scope unused = parent.span().makeCurrent()) {
            return work.run();
        }
    }

    @Override
    public void close() {
        Tracer known = tracer;
        if (known != null) {
            BranchSpans.forget(known);
        }
    }
}
