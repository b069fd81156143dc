package io.afterimage.grpc;

import io.afterimage.GlobalTransactionException;
import io.afterimage.JoinRefusedException;
import io.afterimage.internal.Registry;
import io.afterimage.internal.XidSettings;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Runs each call in the global transaction that its metadata names. A call that fails marks that transaction
 * rollback-only. Create it on a thread of the application, whose settings it reads. It waits for the coordinator, so the
 * server must not use a direct executor. Thread-safe.
 */
public final class XidServerInterceptor implements ServerInterceptor {
    private final XidSettings settings = Xids.settings();

    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
        Iterable<String> given = headers.getAll(Xids.KEY);
        if (given == null) {
            return next.startCall(call, headers);
        }
        Set<String> xids = new HashSet<>();
        given.forEach(xids::add);
        if (!settings.accepts()) {
            return refuse(call, Status.PERMISSION_DENIED, XidSettings.NOT_ACCEPTED);
        }
        if (xids.size() > 1) {
            return refuse(call, Status.INVALID_ARGUMENT, "The call has more than one " + Xids.KEY.name() + ".");
        }
        JoinedCall<Q, A> joined;
        try {
            joined = new JoinedCall<>(call, Registry.require(), xids.iterator().next());
        } catch (JoinRefusedException e) {
            boolean malformed = e.reason() == JoinRefusedException.Reason.MALFORMED;
            return refuse(call, malformed ? Status.INVALID_ARGUMENT : Status.FAILED_PRECONDITION, e.getMessage());
        } catch (GlobalTransactionException e) {
            return refuse(call, Status.UNAVAILABLE, e.getMessage());
        }
        return joined.start(next, headers);
    }

    private static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, Status status, @Nullable String message) {
        call.close(status.withDescription(message), new Metadata());
        return new ServerCall.Listener<>() {};
    }
}
