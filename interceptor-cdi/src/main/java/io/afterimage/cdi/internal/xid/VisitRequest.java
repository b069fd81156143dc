package io.afterimage.cdi.internal.xid;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;

/** Keeps an asynchronous request in its transaction until it is complete. */
final class VisitRequest extends HttpServletRequestWrapper {
    private final VisitResponse response;
    private final Visit visit;
    private volatile boolean wentAsync;

    VisitRequest(HttpServletRequest request, VisitResponse response, Visit visit) {
        super(request);
        this.response = response;
        this.visit = visit;
    }

    /** Unlike {@link #isAsyncStarted}, this stays true after a dispatch. */
    boolean wentAsync() {
        return wentAsync;
    }

    @Override
    public AsyncContext startAsync() {
        return started(super.startAsync(), response);
    }

    @Override
    public AsyncContext startAsync(ServletRequest request, ServletResponse answer) {
        return started(super.startAsync(request, answer), answer);
    }

    @Override
    public AsyncContext getAsyncContext() {
        return new VisitAsyncContext(super.getAsyncContext(), response, visit);
    }

    private AsyncContext started(AsyncContext context, ServletResponse answer) {
        wentAsync = true;
        context.addListener(new AsyncListener() {
            @Override
            public void onComplete(AsyncEvent event) {
                visit.end();
            }

            @Override
            public void onTimeout(AsyncEvent event) {
                visit.mark("a participant's request timed out");
            }

            @Override
            public void onError(AsyncEvent event) {
                visit.mark("a participant's request failed");
            }

            @Override
            public void onStartAsync(AsyncEvent event) {}
        });
        return new VisitAsyncContext(context, answer, visit);
    }
}
