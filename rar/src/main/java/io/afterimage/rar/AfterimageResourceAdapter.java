package io.afterimage.rar;

import io.afterimage.rar.internal.Adapter;
import jakarta.resource.NotSupportedException;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ActivationSpec;
import jakarta.resource.spi.BootstrapContext;
import jakarta.resource.spi.ResourceAdapter;
import jakarta.resource.spi.ResourceAdapterInternalException;
import jakarta.resource.spi.endpoint.MessageEndpointFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** Runs the server's one link to the coordinator. Its settings come from MicroProfile Config. */
public final class AfterimageResourceAdapter implements ResourceAdapter {

    private static final long START_SECONDS = 60;

    private final CountDownLatch startTried = new CountDownLatch(1);
    private final List<AfterimageConnectionFactory> early = new ArrayList<>();
    private volatile @Nullable Adapter running;

    @Override
    public void start(BootstrapContext context) throws ResourceAdapterInternalException {
        try {
            running = Adapter.start(context);
        } catch (RuntimeException e) {
            throw new ResourceAdapterInternalException("Afterimage cannot start: " + e.getMessage(), e);
        } finally {
            startTried.countDown();
        }
        takeEarly().forEach(AfterimageConnectionFactory::openOrLog);
    }

    /** WildFly publishes connection factories before it starts their adapter. Returns false if it is past that. */
    synchronized boolean opensAtStart(AfterimageConnectionFactory factory) {
        return startTried.getCount() > 0 && early.add(factory);
    }

    private synchronized List<AfterimageConnectionFactory> takeEarly() {
        List<AfterimageConnectionFactory> taken = List.copyOf(early);
        early.clear();
        return taken;
    }

    @Override
    public void stop() {
        Adapter adapter = running;
        running = null;
        if (adapter != null) {
            adapter.close();
        }
    }

    Adapter running() throws ResourceException {
        try {
            if (startTried.getCount() > 0 && !startTried.await(START_SECONDS, TimeUnit.SECONDS)) {
                throw new ResourceException(
                        "The Afterimage resource adapter has not started within " + START_SECONDS + " seconds.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        Adapter adapter = running;
        if (adapter == null) {
            throw new ResourceException("The Afterimage resource adapter is not running. The server's log says why.");
        }
        return adapter;
    }

    @Override
    public void endpointActivation(MessageEndpointFactory factory, ActivationSpec spec) throws NotSupportedException {
        throw new NotSupportedException("Afterimage delivers no messages.");
    }

    @Override
    public void endpointDeactivation(MessageEndpointFactory factory, ActivationSpec spec) {}

    @Override
    public XAResource[] getXAResources(ActivationSpec[] specs) {
        return new XAResource[0];
    }

    // The specification asks for these two to be declared. An adapter has no properties to compare.
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }
}
