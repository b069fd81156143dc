package io.afterimage.cdi.internal.xid;

import io.afterimage.internal.Registry;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.internal.XidSettings;
import jakarta.ws.rs.ConstrainedTo;
import jakarta.ws.rs.RuntimeType;
import jakarta.ws.rs.client.ClientRequestContext;
import jakarta.ws.rs.client.ClientRequestFilter;
import jakarta.ws.rs.client.ClientResponseContext;
import jakarta.ws.rs.client.ClientResponseFilter;
import jakarta.ws.rs.ext.Provider;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Puts the XID on each call of a Jakarta REST client or a MicroProfile Rest Client. A change that its service never
 * answers may be half done there, with nobody left to say so, and therefore keeps the transaction from committing.
 */
@Provider
@ConstrainedTo(RuntimeType.CLIENT)
public final class OutgoingXid implements ClientRequestFilter, ClientResponseFilter {
    private static final String ANSWERED = OutgoingXid.class.getName();

    /** A proxy gives these when it has had no answer either. */
    private static final Set<Integer> NO_ANSWER = Set.of(502, 504);

    private volatile @Nullable XidSettings settings;

    @Override
    public void filter(ClientRequestContext request) {
        TransactionRuntime runtime = Registry.find();
        Transaction transaction = runtime == null ? null : runtime.currentTransaction();
        if (transaction == null || !settings().sendsTo(request.getUri())) {
            return;
        }
        request.getHeaders().putSingle(IncomingXid.HEADER, transaction.export());
        if (!Visit.isQuery(request.getMethod())) {
            request.setProperty(ANSWERED, transaction.awaitAnswer());
        }
    }

    @Override
    public void filter(ClientRequestContext request, ClientResponseContext response) {
        if (request.getProperty(ANSWERED) instanceof Runnable answered && !NO_ANSWER.contains(response.getStatus())) {
            answered.run();
        }
    }

    private XidSettings settings() {
        XidSettings known = settings;
        if (known == null) {
            known = ApplicationXids.settings();
            settings = known;
        }
        return known;
    }
}
