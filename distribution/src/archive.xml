<?xml version="1.0" encoding="UTF-8"?>
<!-- Lays out the distribution archive from what the other modules have built. -->
<project default="archive">
  <property name="repository" location="${target}/repository/io/afterimage"/>

  <!-- One module as a Maven repository holds it, with whichever jars it has. -->
  <macrodef name="publish">
    <attribute name="folder"/>
    <attribute name="artifact" default="afterimage-@{folder}"/>
    <sequential>
      <copy file="${root}/@{folder}/pom.xml" tofile="${repository}/@{artifact}/${version}/@{artifact}-${version}.pom"/>
      <copy todir="${repository}/@{artifact}/${version}">
        <fileset dir="${root}/@{folder}/target" includes="@{artifact}*.jar" erroronmissingdir="false"/>
        <globmapper from="@{artifact}*" to="@{artifact}-${version}*"/>
      </copy>
    </sequential>
  </macrodef>

  <target name="archive">
    <publish folder="." artifact="afterimage-parent"/>
    <publish folder="bom"/>
    <publish folder="api"/>
    <publish folder="grpc"/>
    <publish folder="client"/>
    <publish folder="protocol"/>
    <publish folder="recorder"/>

    <property name="module" value="afterimage/wildfly/modules/io/afterimage/main"/>
    <!-- Nearly all of it is compressed already. -->
    <zip destfile="${target}/afterimage.zip" compress="false">
      <zipfileset file="${root}/rar/target/afterimage.rar" prefix="afterimage"/>
      <zipfileset file="${root}/coordinator-service/target/afterimage-coordinator.jar" prefix="afterimage"/>
      <zipfileset file="${root}/liberty-config/target/afterimage-1.0.esa" prefix="afterimage/liberty"/>
      <zipfileset dir="${root}/liberty-config/src/main/config" prefix="afterimage/liberty/config"/>
      <zipfileset dir="${root}/distribution/src/files" prefix="afterimage"/>
      <zipfileset file="${root}/api/target/afterimage-api.jar" prefix="${module}"/>
      <zipfileset file="${root}/interceptor-cdi/target/afterimage-interceptor-cdi.jar" prefix="${module}"/>
      <zipfileset file="${root}/jpa-integration/target/afterimage-jpa-integration.jar" prefix="${module}"/>
      <zipfileset dir="${root}/recorder/src/main/resources/io/afterimage/ddl" prefix="afterimage/ddl"/>
      <zipfileset dir="${root}/client/src/main/resources/io/afterimage/ddl" prefix="afterimage/ddl"/>
      <zipfileset dir="${target}/repository" prefix="afterimage/repository"/>
      <zipfileset dir="${root}" includes="README.md LICENSE* docs/**" prefix="afterimage"/>
    </zip>
  </target>
</project>
