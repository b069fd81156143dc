package io.afterimage.cdi.internal.xid;

import io.afterimage.GlobalTransactionException;
import io.afterimage.JoinRefusedException;
import io.afterimage.internal.Registry;
import io.afterimage.internal.XidSettings;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterConfig;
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

    private volatile boolean accepts;

    @Override
    public void init(FilterConfig config) {
        accepts = ApplicationXids.settings().accepts();
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (!(request instanceof HttpServletRequest http
                && response instanceof HttpServletResponse answer
                && http.getHeader(HEADER) != null)) {
            chain.doFilter(request, response);
            return;
        }
        // An asynchronous dispatch goes on with its request's visit.
        Visit visit = request.getAttribute(Visit.ATTRIBUTE) instanceof Visit known ? known : join(http, answer);
        if (visit == null) {
            return;
        }
        request.setAttribute(Visit.ATTRIBUTE, visit);
        VisitResponse watched = new VisitResponse(answer, visit);
        VisitRequest followed = new VisitRequest(http, watched, visit);
        Runnable exit = visit.enter();
        try {
            chain.doFilter(followed, watched);
        } catch (Throwable failure) {
            visit.failed(failure);
            throw failure;
        } finally {
            exit.run();
        }
        if (!followed.wentAsync()) {
            visit.answered(answer.getStatus());
        }
    }

    /** Null if the request was refused. */
    private @Nullable Visit join(HttpServletRequest request, HttpServletResponse response) throws IOException {
        List<String> xids =
                Collections.list(request.getHeaders(HEADER)).stream().distinct().toList();
        if (!accepts) {
            refuse(response, HttpServletResponse.SC_FORBIDDEN, XidSettings.NOT_ACCEPTED);
        } else if (xids.size() > 1) {
            refuse(response, HttpServletResponse.SC_BAD_REQUEST, "The request has more than one " + HEADER + ".");
        } else {
            try {
                return new Visit(Registry.require(), xids.get(0), request.getMethod());
            } catch (JoinRefusedException e) {
                boolean malformed = e.reason() == JoinRefusedException.Reason.MALFORMED;
                refuse(
                        response,
                        malformed ? HttpServletResponse.SC_BAD_REQUEST : HttpServletResponse.SC_CONFLICT,
                        e.getMessage());
            } catch (GlobalTransactionException e) {
                refuse(response, HttpServletResponse.SC_SERVICE_UNAVAILABLE, e.getMessage());
            }
        }
        return null;
    }

    private static void refuse(HttpServletResponse response, int status, @Nullable String message) throws IOException {
        response.setStatus(status);
        response.setContentType("text/plain;charset=UTF-8");
        response.setHeader("X-Content-Type-Options", "nosniff");
        response.getWriter().println(message);
    }
}
