package io.afterimage.arquillian.rest;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Ejb;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.enterprise.context.RequestScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.ClientErrorException;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import java.sql.SQLException;
import java.util.concurrent.CompletionStage;

/** The other service. Each POST takes 10 from an account. */
@Path("/")
@RequestScoped
public class Participant {

    @Inject
    GlobalTransactionManager manager;

    @Inject
    Ejb ejb;

    @GET
    @Path("xid")
    public String xid() {
        return manager.current().map(GlobalTransaction::xid).orElse("none");
    }

    @GET
    @Path("missing")
    public String missing() {
        throw new ClientErrorException(404);
    }

    @POST
    @Path("later/{id}")
    public CompletionStage<String> later(@PathParam("id") long id) {
        return Db.<ManagedExecutorService>lookUp("java:comp/DefaultManagedExecutorService")
                .supplyAsync(() -> {
                    ParticipantServlet.take(new Row(Db.ACCOUNT, id));
                    return "taken";
                });
    }

    @POST
    @Path("later-crash/{id}")
    public CompletionStage<String> laterCrash(@PathParam("id") long id) {
        return later(id).thenApply(taken -> {
            throw new ArithmeticException();
        });
    }

    @POST
    @Path("take/{id}")
    public void take(@PathParam("id") long id) throws Exception {
        ejb.plain(() -> new Row(Db.ACCOUNT, id).add(-10));
    }

    @POST
    @Path("crash/{id}")
    public void crash(@PathParam("id") long id) throws Exception {
        Refusal.after(new Row(Db.ACCOUNT, id));
    }

    @POST
    @Path("refuse/{id}")
    public void refuse(@PathParam("id") long id) throws SQLException {
        new Row(Db.ACCOUNT, id).add(-10);
        throw new ClientErrorException(422);
    }

    @POST
    @Path("tolerate/{id}")
    @GlobalTransactional(noRollbackFor = ClientErrorException.class)
    public void tolerate(@PathParam("id") long id) throws SQLException {
        refuse(id);
    }

    @POST
    @Path("own/{id}")
    @GlobalTransactional
    public void own(@PathParam("id") long id) throws SQLException {
        refuse(id);
    }

    @POST
    @Path("forget/{id}")
    public void forget(@PathParam("id") long id) throws SQLException {
        manager.begin();
        new Row(Db.ACCOUNT, id).add(-10);
    }
}
