package io.afterimage.grpc;

import io.afterimage.GlobalTransactionException;
import io.afterimage.internal.Binding;
import io.afterimage.internal.Transaction;
import io.afterimage.internal.TransactionRuntime;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One call's part in its caller's global transaction. It ends before the status leaves. */
final class JoinedCall<Q, A> extends SimpleForwardingServerCall<Q, A> {
    private final TransactionRuntime runtime;
    private final Transaction transaction;

    JoinedCall(ServerCall<Q, A> call, TransactionRuntime runtime, String xid) {
        super(call);
        this.runtime = runtime;
        this.transaction = runtime.join(xid);
    }

    @Override
    public void close(Status status, Metadata trailers) {
        Status sent = status;
        try {
            boolean harmless = status.isOk() || getMethodDescriptor().isSafe();
            end(harmless ? null : "a participant answered with gRPC status " + status.getCode());
        } catch (GlobalTransactionException e) {
            sent = Status.UNAVAILABLE.withDescription(e.getMessage());
        }
        super.close(sent, trailers);
    }

    private void end(@Nullable String failure) {
        if (!transaction.isEnded()) {
            try {
                if (failure != null) {
                    transaction.setRollbackOnly(failure);
                }
            } finally {
                transaction.leave();
            }
        }
    }

    /** gRPC may use another thread for each callback. */
    private void bound(Runnable callback) {
        Binding previous = runtime.bind(transaction);
        try {
            callback.run();
        } catch (Throwable failure) {
            try {
                end("a participant threw " + failure.getClass().getSimpleName());
            } catch (GlobalTransactionException e) {
                failure.addSuppressed(e);
            }
            throw failure;
        } finally {
            runtime.bind(previous);
        }
    }

    Listener<Q> start(ServerCallHandler<Q, A> handler, Metadata headers) {
        List<Listener<Q>> started = new ArrayList<>();
        bound(() -> started.add(handler.startCall(this, headers)));
        Listener<Q> service = started.get(0);
        return new Listener<>() {
            @Override
            public void onMessage(Q message) {
                bound(() -> service.onMessage(message));
            }

            @Override
            public void onHalfClose() {
                bound(service::onHalfClose);
            }

            @Override
            public void onReady() {
                bound(service::onReady);
            }

            @Override
            public void onComplete() {
                service.onComplete();
            }

            @Override
            public void onCancel() {
                try {
                    end(getMethodDescriptor().isSafe() ? null : "a participant's gRPC call was cancelled");
                } finally {
                    service.onCancel();
                }
            }
        };
    }
}
