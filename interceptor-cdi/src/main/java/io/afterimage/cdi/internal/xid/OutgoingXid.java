package io.afterimage.cdi.internal.xid;

import io.afterimage.internal.Registry;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import jakarta.ws.rs.ConstrainedTo;
import jakarta.ws.rs.RuntimeType;
import jakarta.ws.rs.client.ClientRequestContext;
import jakarta.ws.rs.client.ClientRequestFilter;
import jakarta.ws.rs.ext.Provider;

/** Puts the XID on each call of a Jakarta REST client or a MicroProfile Rest Client. */
@Provider
@ConstrainedTo(RuntimeType.CLIENT)
public final class OutgoingXid implements ClientRequestFilter {

    @Override
    public void filter(ClientRequestContext request) {
        TransactionRuntime runtime = Registry.find();
        Transaction transaction = runtime == null ? null : runtime.currentTransaction();
        if (transaction != null) {
            request.getHeaders().putSingle(IncomingXid.HEADER, transaction.export());
        }
    }
}
