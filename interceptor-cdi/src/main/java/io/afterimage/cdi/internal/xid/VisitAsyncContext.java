package io.afterimage.cdi.internal.xid;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;

/** Runs what it starts in the request's transaction, and ends the {@link Visit} before the response leaves. */
record VisitAsyncContext(AsyncContext context, ServletResponse response, Visit visit) implements AsyncContext {

    @Override
    public void start(Runnable task) {
        context.start(() -> {
            Runnable exit = visit.enter();
            try {
                task.run();
            } catch (Throwable failure) {
                visit.failed(failure);
                throw failure;
            } finally {
                exit.run();
            }
        });
    }

    @Override
    public void complete() {
        try {
            visit.end();
        } finally {
            context.complete();
        }
    }

    @Override
    public ServletResponse getResponse() {
        ServletResponse given = context.getResponse();
        return context.hasOriginalRequestAndResponse() ? response : given;
    }

    @Override
    public ServletRequest getRequest() {
        return context.getRequest();
    }

    @Override
    public boolean hasOriginalRequestAndResponse() {
        return context.hasOriginalRequestAndResponse();
    }

    @Override
    public void dispatch() {
        context.dispatch();
    }

    @Override
    public void dispatch(String path) {
        context.dispatch(path);
    }

    @Override
    public void dispatch(ServletContext target, String path) {
        context.dispatch(target, path);
    }

    @Override
    public void addListener(AsyncListener listener) {
        context.addListener(listener);
    }

    @Override
    public void addListener(AsyncListener listener, ServletRequest request, ServletResponse answer) {
        context.addListener(listener, request, answer);
    }

    @Override
    public <T extends AsyncListener> T createListener(Class<T> type) throws ServletException {
        return context.createListener(type);
    }

    @Override
    public void setTimeout(long millis) {
        context.setTimeout(millis);
    }

    @Override
    public long getTimeout() {
        return context.getTimeout();
    }
}
