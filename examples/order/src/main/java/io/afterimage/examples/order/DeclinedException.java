package io.afterimage.examples.order;

import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.core.Response;
import org.eclipse.microprofile.rest.client.ext.ResponseExceptionMapper;

/** Another service said no. */
public class DeclinedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    DeclinedException(String reason) {
        super(reason);
    }

    public static class FromResponse implements ResponseExceptionMapper<DeclinedException> {
        @Override
        public boolean handles(int status, MultivaluedMap<String, Object> headers) {
            return status == Response.Status.CONFLICT.getStatusCode();
        }

        @Override
        public DeclinedException toThrowable(Response response) {
            return new DeclinedException(response.readEntity(String.class));
        }
    }
}
