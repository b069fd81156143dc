package io.afterimage.cdi.internal.xid;

import io.afterimage.GlobalTransactionException;
import io.afterimage.GlobalTransactional;
import io.afterimage.cdi.internal.Bindings;
import jakarta.ws.rs.RuntimeType;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.container.DynamicFeature;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.Feature;
import jakarta.ws.rs.core.FeatureContext;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.lang.annotation.Annotation;

/** Ends a {@link Visit} before its response leaves, so that the caller cannot commit ahead of a failure's mark. */
public final class RestServerFeature implements Feature {

    @Override
    public boolean configure(FeatureContext context) {
        if (context.getConfiguration().getRuntimeType() != RuntimeType.SERVER) {
            return false;
        }
        context.register(new Backstop());
        context.register(new PerMethod());
        return true;
    }

    /** Refuses a request whose XID nobody has joined, since its writes would survive the caller's rollback. */
    public static final class Backstop implements ContainerRequestFilter {

        @Override
        public void filter(ContainerRequestContext request) {
            if (request.getHeaderString(IncomingXid.HEADER) != null && request.getProperty(Visit.ATTRIBUTE) == null) {
                request.abortWith(Response.serverError()
                        .type(MediaType.TEXT_PLAIN_TYPE)
                        .entity("This application cannot join global transactions: Afterimage's servlet filter is"
                                + " not installed in it. The server's log may say why.")
                        .build());
            }
        }
    }

    /** Public for the Jakarta REST runtime. */
    public static final class PerMethod implements DynamicFeature {

        @Override
        public void configure(ResourceInfo resource, FeatureContext context) {
            GlobalTransactional own =
                    Bindings.on(resource.getResourceClass(), resource.getResourceMethod(), GlobalTransactional.class);
            context.register(new Verdict(own != null));
        }
    }

    /** An annotated method's own rules say what is a failure; for the others the status does. */
    public record Verdict(boolean annotated) implements ContainerResponseFilter {

        @Override
        public void filter(ContainerRequestContext request, ContainerResponseContext response) {
            if (!(request.getProperty(Visit.ATTRIBUTE) instanceof Visit visit)) {
                return;
            }
            try {
                if (annotated) {
                    visit.end();
                } else {
                    visit.answered(response.getStatus());
                }
            } catch (GlobalTransactionException e) {
                response.setStatusInfo(Response.Status.INTERNAL_SERVER_ERROR);
                response.setEntity(e.getMessage(), new Annotation[0], MediaType.TEXT_PLAIN_TYPE);
            }
        }
    }
}
