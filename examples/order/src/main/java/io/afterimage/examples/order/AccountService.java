package io.afterimage.examples.order;

import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import java.math.BigDecimal;
import org.eclipse.microprofile.rest.client.annotation.RegisterProvider;
import org.eclipse.microprofile.rest.client.inject.RegisterRestClient;

@RegisterRestClient(configKey = "account")
@RegisterProvider(DeclinedException.FromResponse.class)
public interface AccountService {

    @POST
    @Path("accounts/{customer}/charges")
    void charge(
            @PathParam("customer") String customer,
            @QueryParam("order") long order,
            @QueryParam("amount") BigDecimal amount);
}
