package io.afterimage.grpc;

import io.afterimage.internal.Registry;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.internal.XidSettings;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.net.URI;
import java.util.Set;

/**
 * Puts the XID of the calling thread's global transaction on each call to a host in {@code afterimage.xid.hosts}. A call
 * that its service has not answered by the commit rolls the transaction back, unless the method is safe. Create it on a
 * thread of the application, whose settings it reads. Thread-safe.
 */
public final class XidClientInterceptor implements ClientInterceptor {
    /** With these the service may have stopped halfway, or may still be running. */
    private static final Set<Status.Code> NO_ANSWER =
            Set.of(Status.Code.CANCELLED, Status.Code.DEADLINE_EXCEEDED, Status.Code.UNAVAILABLE);

    private final XidSettings settings = Xids.settings();

    @Override
    public <Q, A> ClientCall<Q, A> interceptCall(MethodDescriptor<Q, A> method, CallOptions options, Channel next) {
        TransactionRuntime runtime = Registry.find();
        Transaction transaction = runtime == null ? null : runtime.currentTransaction();
        if (transaction == null || !settings.sendsTo(URI.create("https://" + next.authority() + "/"))) {
            return next.newCall(method, options);
        }
        String xid = transaction.export();
        return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
            @Override
            public void start(Listener<A> listener, Metadata headers) {
                headers.discardAll(Xids.KEY);
                headers.put(Xids.KEY, xid);
                super.start(method.isSafe() ? listener : awaiting(listener, transaction.awaitAnswer()), headers);
            }
        };
    }

    private static <A> ClientCall.Listener<A> awaiting(ClientCall.Listener<A> listener, Runnable answered) {
        return new SimpleForwardingClientCallListener<>(listener) {
            @Override
            public void onClose(Status status, Metadata trailers) {
                if (!NO_ANSWER.contains(status.getCode())) {
                    answered.run();
                }
                super.onClose(status, trailers);
            }
        };
    }
}
