package io.afterimage.benchmarks.bank;

import jakarta.ejb.EJB;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.QueryParam;

@Path("/")
@ApplicationScoped
public class TransferResource {
    @EJB
    Teller teller;

    @POST
    @Path("global")
    public void global(@QueryParam("from") long from, @QueryParam("to") long to) {
        teller.transferGlobally(from, to);
    }

    @POST
    @Path("xa")
    public void xa(@QueryParam("from") long from, @QueryParam("to") long to) {
        teller.transferWithXa(from, to);
    }
}
