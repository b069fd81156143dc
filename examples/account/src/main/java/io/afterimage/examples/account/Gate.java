package io.afterimage.examples.account;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** For show only: holds charges back, so that one can look at the databases in the middle of a purchase. */
@ApplicationScoped
@Path("gate")
public class Gate {
    private static final int LONGEST_WAIT_SECONDS = 20;

    private final AtomicInteger waiting = new AtomicInteger();
    private volatile CountDownLatch opened = new CountDownLatch(0);

    @PUT
    public void shut() {
        open();
        opened = new CountDownLatch(1);
    }

    @DELETE
    public void open() {
        opened.countDown();
    }

    @GET
    @Produces(MediaType.TEXT_PLAIN)
    public int waiting() {
        return waiting.get();
    }

    public void pass() throws InterruptedException {
        waiting.incrementAndGet();
        try {
            if (!opened.await(LONGEST_WAIT_SECONDS, TimeUnit.SECONDS)) {
                open();
            }
        } finally {
            waiting.decrementAndGet();
        }
    }
}
