package testenv

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// CA is a private certificate authority, with one certificate that it issued for loopback.
// That certificate serves both servers and clients.
type CA struct {
	File              string         // the authority's certificate, in PEM
	Pool              *x509.CertPool // trusts this authority alone
	CertFile, KeyFile string         // the issued certificate and its key, in PEM
	Certificate       tls.Certificate
}

// NewCA creates an authority whose files last as long as the test.
func NewCA(t testing.TB) *CA {
	t.Helper()
	dir := t.TempDir()
	save := func(name, kind string, der []byte) string {
		path := filepath.Join(dir, name)
		must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	root, rootKey := issue(t, nil, nil, &x509.Certificate{
		Subject: pkix.Name{CommonName: "fgaindex test authority"},
		IsCA:    true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	})
	leaf, leafKey := issue(t, root, rootKey, &x509.Certificate{
		Subject:  pkix.Name{CommonName: "localhost"},
		DNSNames: []string{"localhost"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	})
	keyDER, err := x509.MarshalPKCS8PrivateKey(leafKey)
	must(t, err)
	ca := &CA{
		File: save("ca.pem", "CERTIFICATE", root.Raw), Pool: x509.NewCertPool(),
		CertFile: save("cert.pem", "CERTIFICATE", leaf.Raw), KeyFile: save("key.pem", "PRIVATE KEY", keyDER),
		Certificate: tls.Certificate{Certificate: [][]byte{leaf.Raw}, PrivateKey: leafKey, Leaf: leaf},
	}
	ca.Pool.AddCert(root)
	return ca
}

// ServerConfig serves the issued certificate.
func (ca *CA) ServerConfig() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{ca.Certificate}, MinVersion: tls.VersionTLS12}
}

// issue signs template with the parent's key or, without a parent, with its own.
func issue(t testing.TB, parent *x509.Certificate, parentKey *ecdsa.PrivateKey, template *x509.Certificate) (*x509.Certificate, *ecdsa.PrivateKey) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	if parent == nil {
		parent, parentKey = template, key
	}
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	der, err := x509.CreateCertificate(rand.Reader, template, parent, &key.PublicKey, parentKey)
	must(t, err)
	certificate, err := x509.ParseCertificate(der)
	must(t, err)
	return certificate, key
}
