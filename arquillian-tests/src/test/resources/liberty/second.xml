<?xml version="1.0" encoding="UTF-8"?>
<!-- The second server of MixedBranchesIT. -->
<server>
  <featureManager>
    <feature>restfulWS-3.1</feature>
  </featureManager>

  <include location="${shared.config.dir}/afterimage.xml"/>

  <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="${site.http.port}" httpsPort="-1"/>

  <variable name="afterimage.coordinator.addresses" value="${site.coordinator}"/>
  <variable name="afterimage.resource.billing.mode" value="xa"/>

  <connectionFactory jndiName="jdbc/archive">
    <properties.afterimage resourceName="archive" url="${site.archive.url}" user="${site.archive.user}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/guarded">
    <properties.afterimage resourceName="guarded" url="${site.guarded.url}" user="${site.guarded.user}"/>
  </connectionFactory>
  <connectionFactory jndiName="jdbc/billing">
    <properties.afterimage resourceName="billing" url="${site.billing.url}" user="${site.billing.user}"/>
  </connectionFactory>
</server>
