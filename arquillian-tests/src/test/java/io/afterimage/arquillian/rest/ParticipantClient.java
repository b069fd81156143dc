package io.afterimage.arquillian.rest;

import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.core.Response;
import java.util.concurrent.CompletionStage;

public interface ParticipantClient extends AutoCloseable {

    @POST
    @Path("take/{id}")
    void take(@PathParam("id") long id);

    @POST
    @Path("take/{id}")
    CompletionStage<Response> takeLater(@PathParam("id") long id);

    @Override
    void close();
}
