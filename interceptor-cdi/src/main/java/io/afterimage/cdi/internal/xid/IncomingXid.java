package io.afterimage.cdi.internal.xid;

import io.afterimage.GlobalTransactionException;
import io.afterimage.JoinRefusedException;
import io.afterimage.internal.Demarcation;
import io.afterimage.internal.Registry;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs a request in the global transaction that its header names. It is a servlet filter because only that has a
 * {@code finally}: Jakarta REST's filters are skipped by an unmapped exception, and may run on another thread.
 */
final class IncomingXid implements Filter {
    static final String HEADER = "Afterimage-Xid";

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (request instanceof HttpServletRequest http
                && response instanceof HttpServletResponse answer
                && http.getHeader(HEADER) != null) {
            join(http, answer, chain);
        } else {
            chain.doFilter(request, response);
        }
    }

    private static void join(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        List<String> xids =
                Collections.list(request.getHeaders(HEADER)).stream().distinct().toList();
        if (xids.size() > 1) {
            refuse(response, HttpServletResponse.SC_BAD_REQUEST, "The request has more than one " + HEADER + ".");
            return;
        }
        Demarcation demarcation;
        try {
            demarcation = Demarcation.enterJoined(Registry.require(), xids.get(0));
        } catch (JoinRefusedException e) {
            boolean malformed = e.reason() == JoinRefusedException.Reason.MALFORMED;
            refuse(
                    response,
                    malformed ? HttpServletResponse.SC_BAD_REQUEST : HttpServletResponse.SC_CONFLICT,
                    e.getMessage());
            return;
        } catch (GlobalTransactionException e) {
            refuse(response, HttpServletResponse.SC_SERVICE_UNAVAILABLE, e.getMessage());
            return;
        }
        Visit visit = new Visit(demarcation, request.getMethod());
        request.setAttribute(Visit.ATTRIBUTE, visit);
        try {
            chain.doFilter(request, response);
        } catch (Throwable failure) {
            visit.failed(failure);
            throw failure;
        } finally {
            demarcation.unbind();
        }
        if (!request.isAsyncStarted()) {
            visit.answered(response.getStatus());
        }
    }

    private static void refuse(HttpServletResponse response, int status, @Nullable String message) throws IOException {
        response.setStatus(status);
        response.setContentType("text/plain;charset=UTF-8");
        response.setHeader("X-Content-Type-Options", "nosniff");
        response.getWriter().println(message);
    }
}
