# Run "cdktf-astra install ." here once, then "terraform init" and "terraform apply".
terraform {
  required_providers {
    astra = { source = "localhost/astra-control/astra" }
  }
}

provider "astra" {}

resource "astra_certificate" "ca" {
  pem = file("ca.pem")
}

resource "astra_credential" "bind" {
  name      = "ldap-bind"
  ldap_bind = { bind_dn = "svc-astra@example.com", password = { env = "LDAP_PASSWORD" } }
}

resource "astra_ldap_setting" "main" {
  connection_host = "ad.example.com"
  credential_id   = astra_credential.bind.id
  user_base_dn    = "OU=users,DC=example,DC=com"
  group_base_dn   = "OU=groups,DC=example,DC=com"
  depends_on      = [astra_certificate.ca]
}

resource "astra_group" "eng" {
  auth_id         = "CN=Engineering,OU=groups,DC=example,DC=com"
  ldap_setting_id = astra_ldap_setting.main.id
}

resource "astra_role_binding" "eng" {
  group_id = astra_group.eng.id
  role     = "member"
}

resource "astra_credential" "prod" {
  name       = "production"
  kubeconfig = { source = { file = "prod.yaml" } }
}

resource "astra_cluster" "prod" {
  credential_id = astra_credential.prod.id
}

resource "astra_managed_cluster" "prod" {
  cluster_id = astra_cluster.prod.id
}

data "astra_namespace" "payments" {
  cluster_id = astra_managed_cluster.prod.id
  name       = "payments"
}

resource "astra_user" "jo" {
  email    = "jo@example.com"
  password = { env = "JO_PASSWORD" }
}

resource "astra_role_binding" "jo" {
  user_id          = astra_user.jo.id
  role             = "viewer"
  role_constraints = [data.astra_namespace.payments.role_constraint]
}
