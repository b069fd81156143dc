package io.afterimage.arquillian.liberty;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.Propagation;
import io.afterimage.TransactionOptions;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Ejb;
import io.afterimage.arquillian.app.Jta;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.driver.FaultyXaDataSource;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;

/** Does in the server what a test outside it asks for, and answers "done" or the exception. */
@WebServlet("/*")
public class Probe extends HttpServlet {
    private static final long serialVersionUID = 1L;

    @Inject
    GlobalTransactionManager manager;

    @Inject
    Ejb ejb;

    @Inject
    Jta jta;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        long id = Long.parseLong(request.getParameter("id"));
        Row stock = new Row(Db.STOCK, id);
        String answer = "done";
        try {
            switch (request.getPathInfo()) {
                case "/local" -> ejb.plain(() -> stock.add(-1));
                case "/global" -> ejb.required(() -> stock.add(-1));
                case "/undo" -> ejb.required(() -> jta.inNone(() -> Refusal.after(new Row(Db.ACCOUNT, id))));
                case "/crash" -> crash(id);
                default -> {}
            }
        } catch (Exception e) {
            answer = e.toString();
        }
        response.setContentType("text/plain");
        response.getWriter().print(answer);
    }

    /** Dies with two branches of an open global transaction committed, and two XA transactions prepared. */
    private void crash(long id) throws Exception {
        manager.call(Propagation.REQUIRED, TransactionOptions.defaults().withTimeout(Duration.ofSeconds(15)), () -> {
            new Row(Db.SECURED, id).add(-10);
            new Row(Db.WRAPPED, id).add(-10);
            System.setProperty(FaultyXaDataSource.FAULT, "halt-before-commit");
            ejb.notSupported(() -> {
                new Row(Db.LEDGER, id).add(-10);
                new Row(Db.GUARDED, id).add(-10);
            });
            return null;
        });
    }
}
