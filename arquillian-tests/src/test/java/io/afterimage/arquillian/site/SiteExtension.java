package io.afterimage.arquillian.site;

import static io.afterimage.arquillian.app.Checks.await;

import java.io.IOException;
import org.jboss.arquillian.container.spi.event.SetupContainer;
import org.jboss.arquillian.container.spi.event.container.AfterStart;
import org.jboss.arquillian.container.spi.event.container.BeforeStart;
import org.jboss.arquillian.core.api.annotation.Observes;
import org.jboss.arquillian.core.spi.LoadableExtension;

/** Sets up the {@link Site}, and installs Afterimage in the server before Arquillian starts it. */
public class SiteExtension implements LoadableExtension {

    @Override
    public void register(ExtensionBuilder builder) {
        builder.observer(SiteExtension.class);
    }

    /** Before Arquillian reads the ports. */
    public void installWildFly(@Observes(precedence = 100) SetupContainer event) throws IOException {
        if (WildFly.isUnderTest()) {
            WildFly.install(Site.get(), event.getContainer());
        }
    }

    public void install(@Observes BeforeStart event) throws IOException {
        if (Liberty.isUnderTest()) {
            Liberty.install(Site.get(), event.getDeployableContainer());
        }
    }

    public void awaitCoordinator(@Observes AfterStart event) {
        Site.get().coordinator();
    }

    /** Arquillian waits only for JMX, which answers long before the HTTP port does. */
    public void awaitLiberty(@Observes AfterStart event) throws Exception {
        if (Liberty.isUnderTest()) {
            await(true, () -> Liberty.log().contains(Liberty.READY));
        }
    }
}
