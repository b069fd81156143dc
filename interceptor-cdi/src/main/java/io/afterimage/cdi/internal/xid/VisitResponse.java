package io.afterimage.cdi.internal.xid;

import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;

/** Marks the transaction as soon as a failing status is chosen, since a servlet can send it before it returns. */
final class VisitResponse extends HttpServletResponseWrapper {
    private final Visit visit;

    VisitResponse(HttpServletResponse response, Visit visit) {
        super(response);
        this.visit = visit;
    }

    @Override
    public void setStatus(int status) {
        visit.answering(status);
        super.setStatus(status);
    }

    @Override
    public void sendError(int status) throws IOException {
        visit.answering(status);
        super.sendError(status);
    }

    @Override
    public void sendError(int status, String message) throws IOException {
        visit.answering(status);
        super.sendError(status, message);
    }
}
