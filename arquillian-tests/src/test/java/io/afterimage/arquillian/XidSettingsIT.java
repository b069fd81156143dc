package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Outside;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.rest.Participant;
import io.afterimage.arquillian.site.Archives;
import jakarta.ws.rs.client.Client;
import jakarta.ws.rs.client.ClientBuilder;
import jakarta.ws.rs.client.Entity;
import jakarta.ws.rs.core.Response;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;

/** An application confines where its XIDs go, and takes none from outside. */
public class XidSettingsIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.withSettings(
                Archives.application("edge").addPackage(Participant.class.getPackage()),
                "afterimage.xid.hosts = *.shop.example, 127.0.0.1",
                "Afterimage.Xid.Accept = FALSE");
    }

    @Test
    void aListedHostIsSentTheXidWhichThisOneRefuses() throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Client client = ClientBuilder.newClient()) {
            bean.required(() -> {
                try (Response response = client.target(Outside.self("/edge/api/take/" + row.id()))
                        .request()
                        .post(Entity.text(""))) {
                    assertThat(response.getStatus()).isEqualTo(403);
                    assertThat(response.readEntity(String.class)).contains("afterimage.xid.accept");
                }
            });
        }
        assertStored(100, row);
    }

    @Test
    void anotherHostIsNot() throws Exception {
        String sameServer = Outside.self("/edge/api/xid").toString().replace("127.0.0.1", "localhost");
        try (Client client = ClientBuilder.newClient()) {
            bean.required(() -> assertThat(client.target(sameServer).request().get(String.class))
                    .isEqualTo("none"));
        }
    }
}
