package io.afterimage.arquillian.rest;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.sql.SQLException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;

/** The other service as a plain servlet. Each POST takes 10 from an account, in the way that its path names. */
@WebServlet(urlPatterns = "/servlet/*", asyncSupported = true)
public class ParticipantServlet extends HttpServlet {
    private static final long serialVersionUID = 1L;

    /** Lets a request that has sent its answer return. */
    public static final SynchronousQueue<String> RETURN = new SynchronousQueue<>();

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String[] path = request.getPathInfo().split("/", -1);
        Row row = new Row(Db.ACCOUNT, Long.parseLong(path[2]));
        switch (path[1]) {
            case "start", "start-refuse" -> {
                AsyncContext context = request.startAsync();
                context.start(() -> {
                    take(row);
                    ((HttpServletResponse) context.getResponse()).setStatus(path[1].equals("start") ? 200 : 422);
                    context.complete();
                });
            }
            case "dispatch" -> request.startAsync().dispatch("/servlet/take/" + row.id());
            case "linger" -> {
                take(row);
                response.setStatus(422);
                response.flushBuffer();
                linger();
            }
            default -> take(row);
        }
    }

    private static void linger() {
        try {
            RETURN.poll(15, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    static void take(Row row) {
        try {
            row.add(-10);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
