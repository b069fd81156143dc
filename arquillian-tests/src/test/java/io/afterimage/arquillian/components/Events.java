package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactionEvent;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

@ApplicationScoped
public class Events {
    private final List<GlobalTransactionEvent> seen = new CopyOnWriteArrayList<>();

    void observe(@Observes GlobalTransactionEvent event) {
        seen.add(event);
        if (event.name().equals("unlucky")) {
            throw new IllegalStateException("An observer's own failure");
        }
    }

    public List<GlobalTransactionEvent> of(String xid) {
        return seen.stream().filter(event -> event.xid().equals(xid)).toList();
    }
}
