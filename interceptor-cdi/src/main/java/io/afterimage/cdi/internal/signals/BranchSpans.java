package io.afterimage.cdi.internal.signals;

import io.afterimage.internal.Registry;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import jakarta.enterprise.inject.spi.CDI;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The spans of branches, lock waits and phase two. There is one for the server, as there is one adapter. Phase two runs on
 * the adapter's threads, and finds its trace by the XID. Thread-safe.
 */
final class BranchSpans implements RuntimeListener {
    private static final int MOST_REMEMBERED = 10_000;

    /** The span under which a transaction's others go, and the one that was current before it. */
    record Parent(Tracer tracer, Span span, SpanContext outer) {}

    private static final AtomicBoolean listening = new AtomicBoolean();
    private static final Map<String, Parent> oldestFirst = new LinkedHashMap<>();

    private BranchSpans() {}

    static void listen() {
        if (!listening.getAndSet(true)) {
            Registry.addListener(new BranchSpans());
        }
    }

    static synchronized void remember(String xid, Parent parent) {
        if (oldestFirst.put(xid, parent) == null && oldestFirst.size() > MOST_REMEMBERED) {
            oldestFirst.remove(oldestFirst.keySet().iterator().next());
        }
    }

    static synchronized @Nullable Parent parentOf(@Nullable String xid) {
        return xid == null ? null : oldestFirst.get(xid);
    }

    /** A tracer would keep its application's classes loaded. */
    static synchronized void forget(Tracer tracer) {
        oldestFirst.values().removeIf(parent -> parent.tracer().equals(tracer));
    }

    @Override
    public void detached(Transaction transaction) {
        Parent parent = parentOf(transaction.xid());
        if (parent != null) {
            parent.span().setAttribute("afterimage.outcome", "detached").end();
        }
    }

    @Override
    public void branchRegistered(String xid, String resource, String kind, long nanos) {
        Parent parent = parentOnThisThread(xid);
        if (parent != null) {
            if (parentOf(xid) == null) {
                remember(xid, parent);
            }
            past(parent, "afterimage.branch", xid, resource, nanos)
                    .setAttribute("afterimage.kind", kind)
                    .startSpan()
                    .end();
        }
    }

    @Override
    public void lockWaited(@Nullable String xid, String resource, String outcome, long nanos) {
        Parent parent = parentOnThisThread(xid);
        if (parent != null) {
            boolean failed = outcome.equals("timeout") || outcome.equals("deadlock");
            end(past(parent, "afterimage.lock_wait", xid, resource, nanos), outcome, failed);
        }
    }

    @Override
    public void branchFinished(String xid, String resource, String kind, boolean commit, String outcome, long nanos) {
        Parent parent = parentOf(xid);
        if (parent != null) {
            SpanBuilder span = past(parent, commit ? "afterimage.confirm" : "afterimage.undo", xid, resource, nanos);
            end(span.setAttribute("afterimage.kind", kind), outcome, !outcome.equals("done"));
        }
    }

    /** The current span, unless that lies outside the transaction's: JPA flushes after the method has returned. */
    private static @Nullable Parent parentOnThisThread(@Nullable String xid) {
        Parent known = parentOf(xid);
        SpanContext current = Span.current().getSpanContext();
        if (!current.isSampled()
                || (known != null
                        && (current.equals(known.outer())
                                || current.equals(known.span().getSpanContext())))) {
            return known;
        }
        Tracer tracer = tracerOfThisThread();
        return tracer == null ? known : new Parent(tracer, Span.wrap(current), current);
    }

    private static @Nullable Tracer tracerOfThisThread() {
        try {
            Tracing tracing = CDI.current()
                    .getBeanManager()
                    .getExtension(SignalsExtension.class)
                    .tracing();
            return tracing instanceof ApplicationTracing application ? application.tracer() : null;
        } catch (IllegalStateException | IllegalArgumentException notInAnApplication) {
            return null;
        }
    }

    /** A span that began some time ago, and is about to end. */
    private static SpanBuilder past(Parent parent, String name, @Nullable String xid, String resource, long nanos) {
        SpanBuilder span = parent.tracer()
                .spanBuilder(name)
                .setParent(Context.root().with(parent.span()))
                .setStartTimestamp(Instant.now().minusNanos(nanos))
                .setAttribute("afterimage.resource", resource);
        return xid == null ? span : span.setAttribute("afterimage.xid", xid);
    }

    private static void end(SpanBuilder builder, String outcome, boolean failed) {
        Span span = builder.setAttribute("afterimage.outcome", outcome).startSpan();
        if (failed) {
            span.setStatus(StatusCode.ERROR);
        }
        span.end();
    }
}
