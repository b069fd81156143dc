package io.afterimage.arquillian.rest;

import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;

public interface ParticipantClient extends AutoCloseable {

    @POST
    @Path("take/{id}")
    void take(@PathParam("id") long id);

    @Override
    void close();
}
